(define-library (bad lacking) (export make-queue) (begin (define make-line list)))
