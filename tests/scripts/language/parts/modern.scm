(define (modern-truth value) (if value 'true 'false))
(define (modern-filter keep?) (filter keep? '((1) (1 2))))
