#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let setting = "(define (rewrite port) (let ((form (read port))) (unless (eof-object? form) (format #f \"~s\" form) (rewrite port))))";
    devs_fuzz::open("input.scm", bytes, setting, "(call-with-input-file \"input.scm\" rewrite)");
});
