;;; Ready models

;; The library `stations`, in the form of `frames`.
(define %stations-library
  '((models station)
    (procedures)
    (preludes)
    (variables servers room preempt service priority patience crew)))
