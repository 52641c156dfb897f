#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let setting = "(define (try thunk) (guard (problem (#t #f)) (thunk)))
        (define (read-times rows name . options) (try (lambda () (apply column rows name 'as 'minutes options))))
        (define (read-all . options)
          (let ((rows (try (lambda () (apply read-table \"input.csv\" options)))))
            (when (pair? rows)
              (for-each (lambda (name) (or (read-times rows name) (read-times rows name 'day-first #t)))
                        (map car (car rows))))
            rows))";
    devs_fuzz::open("input.csv", bytes, setting, "(or (read-all) (read-all 'decimal #\\,) (read-all 'header 2))");
});
