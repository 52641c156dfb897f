;;; Runs one design, and records its results. To rank all four, with confidence intervals:
;;;
;;;   devs sweep multicomputer/design.scm --prunings study --replications 10 --out designs

(load-entstr e:study)
(transform (prune e:study (parameter 'choices (car (all-prunings e:study)))))
(send r:study on-output
      (lambda (time port results)
        (for-each (lambda (result) (apply record result)) results)))
(restart r:study)
