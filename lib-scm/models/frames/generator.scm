;;; Ready models

;;> Sends the jobs 1, 2, 3 and so on, on `out`: the first at `start`, and then one every `period`, until it has sent
;;> `limit` or gets `stop`.
(define-atomic generator
  (inports stop)
  (outports out)
  (variables (period 1) (limit 'inf number) (start 0) (sent 0 integer))
  (phase active
    (hold (given (< sent limit)) (%time-for (if (= sent 0) start period) (+ sent 1)))
    (on stop (goto passive))
    (timeout (output out (+ sent 1)) (set! sent (+ sent 1)) (goto active)))
  (phase passive))
