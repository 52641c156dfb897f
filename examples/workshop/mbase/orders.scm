;; One job a minute. A job is its name and the minutes that it takes at speed 1.
(define-atomic orders
  (outports out)
  (variables (jobs (concatenate (make-list (parameter 'batches 1) '((shaft 8) (flange 6) (pin 2))))))
  (phase ordering
    (hold (given (pair? jobs)) 1)
    (hold else 'inf)
    (timeout (output out (car jobs)) (set! jobs (cdr jobs)) (goto ordering))))
