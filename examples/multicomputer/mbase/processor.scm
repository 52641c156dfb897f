(define-atomic processor
  (inports in)
  (outports solved)
  (variables (problem #f) (mean-time 10 number))
  (phase free
    (on (in next) (set! problem next) (goto solving)))
  (phase solving
    (hold (random-uniform (* 0.5 mean-time) (* 1.5 mean-time)))
    (timeout (output solved problem) (goto free))))
