;; Records the finished parts per hour, from the time when the line has filled until it closes.
(define-atomic shipping
  (inports in)
  (variables (shipped 0 integer) (opening 120 number) (closing 2400 number))
  (results (throughput (/ (* 60 shipped) (- closing opening))))
  (phase counting
    (on in (given (<= opening (now) closing)) (set! shipped (+ shipped 1)) (continue))
    (on in else (continue))))
