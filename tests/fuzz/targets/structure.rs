#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| devs_fuzz::open_structure(bytes));
