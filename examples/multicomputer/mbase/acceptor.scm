;; Ends the experiment: stops the generator after so many problems, lets the last be solved, and asks for the results.
(define-atomic acceptor
  (inports sent)
  (outports stop report)
  (variables (seen 0 integer) (problems 500 integer) (grace 100 number))
  (phase counting
    (hold (given (>= seen problems)) 0)
    (hold else 'inf)
    (on sent (set! seen (+ seen 1)) (goto counting))
    (timeout (output stop) (goto waiting)))
  (phase waiting
    (hold grace)
    (timeout (output report) (goto finished)))
  (phase finished))
