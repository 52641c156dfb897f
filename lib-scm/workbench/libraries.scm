;;; Experiments

;;> Defines the ready models of a library, such as `frames`, as if its source were loaded.
(define (use-library name)
  (let ((source (%read-bundled (format #f "models/~a.scm" name))))
    (unless source
      (error 'use-library "expected frames, but got" name))
    (%evaluate-each (cdr source) (car source))))

;; For devs sweep.
(define (%prunings-to-sweep name most)
  (let* ((en (%ses-named 'prunings name))
         (count (count-prunings en)))
    (unless (<= 1 count most)
      (error (format #f "~a has ~a prunings, but a sweep takes from 1 to ~a runs" name count most)))
    (all-prunings en)))
