;; Findings whose collectors start at different times.
(use-library 'frames)
(define (observe name change!)
  (let* ((frame (make-frame name 4 100)) (root (make-root frame)))
    (send root run-until 50)
    (change! (send frame get-child 'transducer))
    (send root run-until 100)))
(observe 'reset (lambda (transducer) (stat-reset! (send transducer get-sv 'turnaround))))
(observe 'replaced (lambda (transducer) (send transducer set-sv 'turnaround (make-tally))))
