;;; A bouncing ball: when does it come to rest?
;;;
;;; Each impact takes three tenths of its speed. The flights get shorter without end, so a guard stops them.

(define-atomic ball
  (outports bounce)
  (variables (rebound (parameter 'rebound 0.7)))
  (continuous (height 1) (speed 0))
  (phase flying
    (rate height speed)
    (rate speed -9.81)
    (when (< height 0) (given (< speed -0.15)) (output bounce (- speed)) (set! speed (* rebound (- speed))) (goto flying))
    (when (< height 0) else (set! speed 0) (goto resting)))
  (phase resting))

(define r (make-root ball))
(send r on-output (lambda (time port speed) (format #t "~,4f s: hits the floor at ~,3f m/s~%" time speed)))
(restart r)
(format #t "~,4f s: at rest~%" (send r get-clock))
