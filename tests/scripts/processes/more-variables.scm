;; def-state adds variables to a model of processes, in any order, and it still runs.
(use-library 'stations)
(define desk (send station copy 'desk))
(send desk def-state (cons 'price (reverse (cddr (send desk get-ind-vars)))))
(send desk set-sv 'price 5)
(define root (make-root desk))
(send root on-output (lambda (time port job) (writeln time " " job " for " (send desk get-sv 'price))))
(send root inject 'in 'letter)
(restart root)

(define-processes clock
  (variables (period 2))
  (start (wait period) (writeln "rings at " (now))))
(send clock def-state '(colour period))
(simulate clock)
