;; Hands on a job whenever the lathe is free. `arrange` puts the waiting jobs in the order of service.
(define-atomic oldest-first
  (inports in ready)
  (outports out)
  (variables (jobs '()) (free #t) (arrange values))
  (phase serving
    (hold (given (and free (pair? jobs))) 0)
    (hold else 'inf)
    (on (in job) (set! jobs (arrange (append jobs (list job)))) (goto serving))
    (on ready (set! free #t) (goto serving))
    (timeout (output out (car jobs)) (set! jobs (cdr jobs)) (set! free #f) (goto serving))))
