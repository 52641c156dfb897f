#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| devs_fuzz::evaluate(text));
