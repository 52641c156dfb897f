;;; Experiments

;;> Defines the ready models of a library, such as `frames`, as if its source were loaded.
(define (use-library name)
  (let ((source (%read-bundled (format #f "models/~a.scm" name)))
        (earlier (%set-of (%entities-of models))))
    (unless source
      (error 'use-library "expected frames, but got" name))
    (%evaluate-each (cdr source) (car source))
    (for-each (lambda (model) (unless (%in-set? earlier model) (%set-note! model 'from-library #t)))
              (%entities-of models))))
