(define-atomic lathe
  (inports in)
  (outports done)
  (variables (job #f) (speed 1 number))
  (phase idle
    (on (in next) (set! job next) (goto turning)))
  (phase turning
    (hold (/ (cadr job) speed))
    (timeout (output done job) (goto idle))))
