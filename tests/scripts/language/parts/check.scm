;;; (check form expected ...) prints only what differs; (tally) says how many forms were checked.
(define checked 0)
(define-syntax check
  (syntax-rules ()
    ((_) #t)
    ((_ form expected . more)
     (let ((actual form))
       (set! checked (+ checked 1))
       (if (not (equal? actual 'expected)) (format #t "~s gave ~s, not ~s~%" 'form actual 'expected))
       (check . more)))))
(define (tally) (format #t "~a checked~%" checked))
(define-syntax all (syntax-rules () ((_ form) (call-with-values (lambda () form) list))))
