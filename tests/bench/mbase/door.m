;;; Sends one job in a unit of time, at random, and averages the waits of those that come back.
(define-processes door
  (inports in) (outports out)
  (variables (waits (make-tally)))
  (arrivals (random-exponential 1) (output out 0))
  (on (in waited) (tally! waits waited))
  (results (wait waits)))
