;; The alternating-bit protocol of the examples. A try is lost on the way out with the chance 0.2, and on the way back with
;; 0.4. Each failure costs the timeout of 3, and the success the round trip of 2.
(load "alternating-bit.scm")
(define-processes counter
  (inports in)
  (variables (frames 0))
  (on in (set! frames (+ frames 1)))
  (results (frames-a-time (/ frames (now)))))
(define-coupled link
  (components sender receiver counter (forth channel 'loss 0.2) (back channel 'loss 0.4))
  (couple (sender frame) (forth in)) (couple (forth out) (receiver frame)) (couple (sender frame) (counter in))
  (couple (receiver ack) (back in)) (couple (back out) (sender ack)))
(assert (= 0 (cdr (assq 'out-of-order (send (simulate link 'until 20000) get-results)))))

(define tries (/ (* 0.8 0.6)))
(define time-a-message (+ 2 (* 3 (- tries 1))))
(record 'theory-time-a-message time-a-message)
(record 'theory-frames-a-time (/ tries time-a-message))
