#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let setting = include_str!("../../scripts/saved-states/parts/world.scm");
    let action = "(let ((world (make-world '||)))
                    (send world resume-all-state \"input.state\")
                    (send (make-root world) run-steps 20))";
    devs_fuzz::open("input.state", bytes, setting, action);
});
devs_fuzz::mutate_forms!();
