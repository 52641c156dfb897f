;; Sends parts at random until the line closes.
(define-atomic supply
  (outports out)
  (variables (sent 0 integer) (mean-gap 1 number) (closing 2400 number))
  (phase sending
    (hold (random-exponential mean-gap))
    (timeout (given (< (now) closing)) (output out sent) (set! sent (+ sent 1)) (goto sending))
    (timeout else (goto closed)))
  (phase closed))
