;;; (check form expected ...) prints only what differs.
(define checked 0)
(define-syntax check
  (syntax-rules ()
    ((_) #t)
    ((_ form expected . more)
     (let ((actual form))
       (set! checked (+ checked 1))
       (if (not (equal? (format #f "~s" actual) (format #f "~s" 'expected)))
           (format #t "~s gave ~s, not ~s~%" 'form actual 'expected))
       (check . more)))))
(define (tally) (format #t "~a checked~%" checked))
(define-syntax complaint
  (syntax-rules () ((_ form) (writeln (guard (fault (#t (condition/report-string fault))) form "no error")))))
