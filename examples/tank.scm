;;; A tank that lorries fill and a valve empties: how much is spilt?
;;;
;;;   depot --inflow--> tank
;;;
;;; The depot is a model of processes: lorries queue for one pump. The tank is continuous. Its valve opens at 6 m³ and
;;; shuts at 1 m³, and lets out more the fuller the tank is.

(define-processes depot
  (outports (inflow number))
  (resources (pump 1))
  (arrivals (random-exponential 30)
    (using (pump)
      (output inflow 0.5)
      (wait (random-uniform 8 16))
      (output inflow 0))))

(define-atomic tank
  (inports (inflow number))
  (variables (inflow 0) (valve 0.1) (openings 0))
  (continuous (volume 2) (received 0) (spilt 0))
  (define (outflow) (* valve (sqrt volume)))
  (results (openings openings) (spilt-share (/ spilt (max received 1e-9))))
  (phase working
    (rate received inflow)
    (on (inflow flow) (set! inflow flow) (continue))
    (phase shut
      (rate volume inflow)
      (when (> volume 6) (set! openings (+ openings 1)) (goto open)))
    (phase open
      (rate volume (- inflow (outflow)))
      (when (< volume 1) (goto shut))
      (when (> volume 10) (goto overflowing)))
    (phase overflowing
      (rate spilt (- inflow (outflow)))
      (when (< inflow (outflow)) (goto open)))))

(for-each (lambda (valve)
            (define-coupled site
              (components depot (tank tank 'valve valve))
              (couple (depot inflow) (tank inflow)))
            (let ((root (make-root site 'seed 1)))
              (send root run-until (parameter 'time 10000))
              (let ((values (send (send site get-child 'tank) get-vals '(openings spilt received))))
                (format #t "valve ~,2f: opened ~a times, spilt ~,1f%~%"
                        valve (first values) (* 100 (/ (second values) (third values)))))))
          '(0.08 0.1 0.12 0.15))
