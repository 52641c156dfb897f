(define-record-type line (new-line items) line? (items items set-items!))
(define (make-line) (new-line '()))
(define (join! line item) (set-items! line (list:snoc (items line) item)))
(define (leave! line)
  (let ((first (car (items line))))
    (set-items! line (cdr (items line)))
    (count!)
    first))
(define (count!) (set! served (+ served 1)))
(define-syntax with-each
  (syntax-rules () ((_ (name line) body) (map (lambda (name) body) (items line)))))
(define-syntax define-counter
  (syntax-rules () ((_ name) (begin (define tally 0) (define (name) (set! tally (+ tally 1)) tally)))))
