;;; Evaluating and loading

;; The forms are a list of (form . position). They run in order, and the last gives the value.
(define (%evaluate-all forms origin)
  (if (pair? forms)
      (let ((expanded (%expand (caar forms) (cdar forms) origin))
            (rest (cdr forms)))
        (if (procedure? expanded)
            (if (null? rest) (expanded) (begin (expanded) (%evaluate-all rest origin)))
            (%evaluate-all (append expanded rest) origin)))))

;;> Evaluates a datum as a top-level form. There is one environment, whichever is given.
(define (eval form . environment)
  (%evaluate-all (list (cons form 0)) 'user))

(define (%period-eval form . environment)
  (%evaluate-all (list (cons form 0)) 'period))

(%allow-tail-calls! eval)
(%allow-tail-calls! %period-eval)

;;> An environment for `eval`.
(define (interaction-environment) 'user-environment)

;;> An environment for `eval`.
(define (scheme-report-environment version) 'user-environment)

;;> An environment for `eval`.
(define (null-environment version) 'user-environment)

;;> An environment for `eval`.
(define user-initial-environment 'user-environment)

;;> An environment for `eval`.
(define system-global-environment 'user-environment)

;; The paths of the files that are being loaded, innermost first.
(define %loading-files '())

(define (%loading-folder) (if (pair? %loading-files) (%folder-of (car %loading-files)) ""))

(define %most-nested-loads 200)

;;> Evaluates the forms of a file. It is looked for beside the loading file, in the working folder, then in the base.
(define (load name)
  (%load-file (%locate name '())))

;; Where `load` finds a file, if it tries some other folders first.
(define (%locate name first-folders)
  (let ((name (if (symbol? name) (symbol->string name) name))
        (folders (append first-folders (if (pair? %loading-files) (list (%loading-folder)) '()))))
    (or (%find-source name folders)
        (%find-source (string-append name ".scm") folders)
        (error "cannot find the file" name))))

(define (%load-file path)
  (if (>= (length %loading-files) %most-nested-loads)
      (error (string-append "files load one another more than " (number->string %most-nested-loads) " deep, at") path))
  (let ((source (%read-source path))
        (outer %loading-files))
    (when (and (eq? (car source) 'user) (pair? (cdr source)))
      (let ((names (%names-spelled-twice (cdadr source))))
        (when (pair? names)
          (%check-letter-case (cdr source) names))))
    (dynamic-wind (lambda () (set! %loading-files (cons path outer)))
                  (lambda () (%evaluate-each (cdr source) (car source)))
                  (lambda () (set! %loading-files outer)))))

;; As at the REPL, a continuation that re-enters an earlier form goes on with the next form that has not yet run.
(define (%evaluate-each forms origin)
  (let next ()
    (if (pair? forms)
        (let ((first (car forms)))
          (set! forms (cdr forms))
          (%evaluate-all (list first) origin)
          (next)))))
