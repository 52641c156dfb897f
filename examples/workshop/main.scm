;;; A first entity structure: choose a design and simulate it
;; enbase/workshop.e describes a family of workshops, with two kinds of queue and two kinds of lathe. mbase/ holds the
;; models of the parts. This runs each design that is within the budget.

(load-entstr e:workshop)
(print-ent e:workshop)

(for-each-pruning e:workshop
                  (lambda (choices)
                    (transform (prune e:workshop choices))
                    (format #t "~%~a~%" choices)
                    (send r:workshop on-output
                          (lambda (time port job) (format #t "  ~a is done at ~a~%" (car job) time)))
                    (restart r:workshop)))
