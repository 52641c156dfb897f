(define-library (bad failing) (export f) (begin (define (f) (car secret))))
