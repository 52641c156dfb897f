#![no_main]

libfuzzer_sys::fuzz_target!(|lines: &[u8]| devs_fuzz::serve(lines));
