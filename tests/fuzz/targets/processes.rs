#![no_main]

libfuzzer_sys::fuzz_target!(|clauses: &str| {
    devs_fuzz::evaluate(&format!(
        "(define-processes input {clauses}\n)
         (send (make-root input) run-steps 10)
         (send input save-all-state \"input.state\")
         (let ((later (send input copy 'later)))
           (send later resume-all-state \"input.state\")
           (send (make-root later) run-steps 10))"
    ));
});
devs_fuzz::mutate_forms!();
