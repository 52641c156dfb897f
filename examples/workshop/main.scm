;;; A first entity structure: choose a design and simulate it
;; family.scm describes a family of workshops, and mbase/ holds the models of the parts. This runs each design that is
;; within the budget.

(load "family.scm")
(print-ent e:workshop)

(for-each-pruning e:workshop
                  (lambda (choices)
                    (transform (prune e:workshop choices))
                    (format #t "~%~a~%" choices)
                    (send r:workshop on-output
                          (lambda (time port job) (format #t "  ~a is done at ~a~%" (car job) time)))
                    (restart r:workshop)))
