#![no_main]

// The program is also the file of the library `(input)`.
libfuzzer_sys::fuzz_target!(|program: &str| {
    if !devs_fuzz::may_leave_folder(program) {
        std::fs::write("input.sld", program).unwrap();
        devs_fuzz::evaluate(program);
        devs_fuzz::evaluate("(environment '(input))");
    }
});
devs_fuzz::mutate_forms!();
