;; Sends problems at random until it is stopped. A problem is its number and how often it has been passed on.
(define-atomic generator
  (inports stop)
  (outports out)
  (variables (sent 0 integer) (mean-gap 4 number))
  (phase sending
    (hold (random-exponential mean-gap))
    (on stop (goto stopped))
    (timeout (output out (cons sent 0)) (set! sent (+ sent 1)) (goto sending)))
  (phase stopped))
