(define-atomic walker
  (variables (steps (make-tally)) (lane (make-level)) (rare (make-tally)))
  (phase walking
    (hold (random-exponential 1))
    (timeout (tally! steps (- e 0.5)) (level! lane (random 4)) (when (= 0 (random 200)) (tally! rare e)) (goto walking))))

(define (finish root)
  (send root run-until 3000)
  (for-each (lambda (name)
              (let ((collector (send walker get-sv name)))
                (writeln name " " (stat-quantile collector 0.9) " " (stat-fraction collector 1) " "
                         (stat-interval collector) " " (stat-warm-up collector))))
            '(steps lane rare)))
