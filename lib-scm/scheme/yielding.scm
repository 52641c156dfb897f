;;; Procedural macros

;; A program may have a procedure named `include` or `access`, and define it below its first use. So a use of such a
;; form is an ordinary call if a file that is loading defines the name, or if the use does not have the form's shape.

;; A transformer. (expand form scope) gives the expansion, or else a string that says what is wrong.
(define (%yielding expand)
  (lambda (form macro-scope scope)
    (let* ((name (%strip (car form)))
           (expansion (and (not (%defined-in-loading-file? name)) (expand form scope))))
      (cond ((not expansion) (%as-call form))
            ((not (string? expansion)) expansion)
            ((or (%top-level-scope? scope) (not (list? form))) (%syntax-error form expansion))
            (else (%call-if-defined form `(,(%fresh-identifier '%error-at) ,(%position form) ,expansion)))))))

;; A keyword that stands where a value is needed means the variable of its name.
(define (%as-call form)
  (%placed (%position form) (cons (list (%fresh-identifier 'begin) (car form)) (cdr form))))

;; Leaves the choice to the time when the code runs, since a later file may yet define the name.
(define (%call-if-defined form otherwise)
  `(,(%fresh-identifier 'if) (,(%fresh-identifier '%taken-by-program?) ,(%quoted (car form)))
                             ,(%as-call form)
                             ,otherwise))

(define (%quoted datum) (list (%fresh-identifier 'quote) datum))

(define (%taken-by-program? name) (or (%user-value name #f) (%member-name? name)))

(define (%defined-in-loading-file? name)
  (define (defines? form)
    (and (pair? form)
         (memq (car form) '(define define-integrable))
         (pair? (cdr form))
         (eq? (if (pair? (cadr form)) (caadr form) (cadr form)) name)))
  (any (lambda (source) (any (lambda (placed) (defines? (car placed))) (cdr source))) %loading-sources))

;; Whether the form is a list with so many operands.
(define (%operand-count? form least most)
  (and (list? form) (<= least (- (length form) 1) most)))

;;> (syntax-error message irritant ...)
;;> In the template of a macro: an error at the place where the macro is used, as soon as that is expanded.
(define-syntax syntax-error
  (%transformer
   (%yielding (lambda (form scope)
                (cond ((not (and (%operand-count? form 1 'inf) (string? (cadr form))))
                       "bad syntax: expected (syntax-error message irritant ...)")
                      ;; Written out in a procedure, it is more likely a call.
                      ((symbol? (car form)) (string-join (cons (cadr form) (map %brief (cddr form)))))
                      (else (apply %syntax-error form (cdr form))))))))
