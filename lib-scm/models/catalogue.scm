;;; Ready models

;; Each library has a list of what it defines, and a folder in lib-scm/models with a file for each model. Its
;; preludes are further files there, which are loaded as the user's code.
(define (%libraries) (list (cons 'frames %frames-library) (cons 'stations %stations-library)))

(define (%library-part library key) (cdr (assq key (cdr library))))

;;> Defines the ready models of a library, `frames` or `stations`, as variables and entities. Each call gives fresh ones.
(define (use-library name)
  (let ((library (or (assq name (%libraries)) (error 'use-library "expected frames or stations, but got" name))))
    (for-each %offer-ready-model! (%library-part library 'models))
    ;; A name that the user has not defined means the library's procedure.
    (for-each %undefine-for-user! (%library-part library 'procedures))
    (for-each %define-state-accessor! (%library-part library 'variables))
    (for-each (lambda (file)
                (let ((prelude (%read-bundled (format #f "models/~a/~a.scm" name file) 'user)))
                  (%evaluate-each (cdr prelude) (car prelude))))
              (%library-part library 'preludes))))

(define (%define-state-accessor! variable)
  (let ((name (symbol-append 'state- variable)))
    (%define-for-user! name (%make-accessor name 'state variable))))

;; (name . procedure that gives the model), the latest first.
(define %offered-models '())

;; Does what make-pair does, but the model is built only when the program first asks for it or for its processor.
(define (%offer-ready-model! name)
  (define model #f)
  (define (get-model)
    (unless model
      (set! model (%users-ready-model name)))
    model)
  (define (offer! name get)
    (%defer-for-user! name get)
    (%register! name get))
  (set! %offered-models (cons (cons name get-model) %offered-models))
  (offer! name get-model)
  (offer! (symbol-append (if (eq? name 'experimental-frame) 'c: 's:) name) (lambda () (%processor-of (get-model)))))
