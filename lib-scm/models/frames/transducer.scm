;;; Ready models

;;> Matches the jobs on `solved` and `lost` with those on `arrived`. At `stop`, it records its findings and sends them
;;> on `out`. They cover the time since the warm-up, or since a `stat-reset!` of its tally `turnaround`.
(define-atomic transducer
  (inports arrived solved stop lost)
  (outports out)
  (variables (arrivals 0 integer) (arrival-times (make-hash-table)) (turnaround (make-tally)) (population (make-level))
             (findings '()) (%repeated '()) (%resets '()) (%uncounted '()))
  (phase watching
    (on (arrived job)
        ;; At the first arrival, and at the first after each reset.
        (unless (eq? %resets (%stat-resets turnaround))
          (%tie-collectors! (this-model))
          (set! %resets (%stat-resets turnaround))
          (set! %uncounted (%arrivals-before-reset turnaround arrivals)))
        (set! arrivals (+ arrivals 1))
        (unless (%table-add! arrival-times job (now))
          (set! %repeated (%add-repeat! arrival-times %repeated job)))
        (level! population (%jobs-present arrival-times %repeated))
        (continue))
    (on (solved job)
        (let ((arrival (if (null? %repeated)
                           (%table-take! arrival-times job)
                           (%take-oldest! arrival-times %repeated job))))
          (when arrival
            (tally! turnaround (- (now) arrival))
            (level! population (%jobs-present arrival-times %repeated))))
        (continue))
    (on (lost job) (given (hash-table-exists? arrival-times job))
        (%remove-lost! arrival-times %repeated job)
        (level! population (%jobs-present arrival-times %repeated))
        (continue))
    (on stop
        (unless (eq? %resets (%stat-resets turnaround))
          (set! %uncounted (%arrivals-before-reset turnaround arrivals)))
        (set! findings (%findings (- arrivals %uncounted) turnaround population))
        (for-each (lambda (finding) (apply record finding)) findings)
        (goto reporting)))
  (phase reporting (hold 0) (timeout (output out findings) (goto passive)))
  (phase passive))

(%tie-collectors! transducer)
(%set-property! transducer 'after-resuming %tie-collectors!)
