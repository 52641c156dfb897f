;;; Evaluating and loading

;; The forms are a list of (form . position). They run in order, and the last gives the value. The namespace is that of
;; an R7RS library, or #f.
(define (%evaluate-all forms origin namespace)
  (if (pair? forms)
      (let ((expanded (%expand (caar forms) (cdar forms) origin namespace))
            (rest (cdr forms)))
        (if (procedure? expanded)
            (if (null? rest) (expanded) (begin (expanded) (%evaluate-all rest origin namespace)))
            (%evaluate-all (append expanded rest) origin namespace)))))

;; The paths of the files that are being loaded, innermost first.
(define %loading-files '())

;; What %read-source has given for each of them.
(define %loading-sources '())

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
        (%file-error "cannot find the file" name))))

(define (%load-file path)
  (if (>= (length %loading-files) %most-nested-loads)
      (error (string-append "files load one another more than " (number->string %most-nested-loads) " deep, at") path))
  (let ((source (%read-source path))
        (outer %loading-files)
        (outer-sources %loading-sources))
    (when (and (eq? (car source) 'user) (pair? (cdr source)))
      (let ((names (%names-spelled-twice (cdadr source))))
        (when (pair? names)
          (%check-letter-case (cdr source) names))))
    (dynamic-wind (lambda () (set! %loading-files (cons path outer)) (set! %loading-sources (cons source outer-sources)))
                  (lambda () (%evaluate-each (cdr source) (car source)))
                  (lambda () (set! %loading-files outer) (set! %loading-sources outer-sources)))))

;; As at the REPL, a continuation that re-enters an earlier form goes on with the next form that has not yet run.
(define (%evaluate-each forms origin)
  (let next ()
    (if (pair? forms)
        (let ((first (car forms)))
          (set! forms (cdr forms))
          (%evaluate-all (list first) origin #f)
          (next)))))
