;;; Ready models

;;> Sends `stop` when the time `observation` is over, or when `limit` jobs have come on `in`.
(define-atomic acceptor
  (inports in)
  (outports stop)
  (variables (observation 'inf) (limit 'inf number) (seen 0 integer))
  (phase watching
    (hold (%time-for observation #f))
    (on in (given (< (+ seen 1) limit)) (set! seen (+ seen 1)) (continue))
    (on in else (set! seen (+ seen 1)) (goto satisfied))
    (timeout (output stop) (goto passive)))
  (phase satisfied (hold 0) (timeout (output stop) (goto passive)))
  (phase passive))
