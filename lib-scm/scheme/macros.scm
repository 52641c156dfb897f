;;; Procedural macros

;;> (er-macro-transformer (lambda (form rename compare) body ...))
;;> A transformer that computes its expansion. `rename` makes a name hygienic; `compare` tells if two mean the same.
(define-syntax er-macro-transformer
  (syntax-rules ()
    ((_ procedure) (%transformer (%with-renaming procedure)))))

(define (%with-renaming procedure)
  (lambda (form macro-scope use-scope)
    (define renamed '())
    (define (rename name)
      (if (not (assq name renamed))
          (set! renamed (cons (cons name (%rename name macro-scope)) renamed)))
      (cdr (assq name renamed)))
    (procedure form rename (lambda (a b) (%same-meaning? a b use-scope)))))

;;> (macro name (lambda (form) body ...))
;;> Defines a macro, not hygienic, whose procedure gets the whole form and returns its expansion.
(define-syntax macro
  (syntax-rules ()
    ((_ name procedure) (define-syntax name (%transformer (%on-form procedure))))))

(define (%on-form procedure)
  (lambda (form macro-scope use-scope) (procedure form)))

;;> (define-macro (name parameter ...) body ...)
;;> (define-macro name procedure)
;;> Defines a macro, not hygienic, whose procedure gets the operands and returns the expansion.
(define-syntax define-macro
  (syntax-rules ()
    ((_ (name . formals) . body) (define-macro name (let ((name (lambda formals . body))) name)))
    ((_ name procedure) (macro name (%on-operands procedure)))))

(define (%on-operands procedure)
  (lambda (form) (apply procedure (cdr form))))

;;> (syntax (name . pattern) template)
;;> Defines a macro by one pattern and its template.
(define-syntax syntax
  (syntax-rules ()
    ((_ (name . pattern) template) (macro name (%substituting '(name . pattern) 'template)))))

;; As in PC Scheme, the template is not hygienic: it may bind or use any name.
(define (%substituting pattern template)
  (lambda (form)
    (define (match pattern part)
      (cond ((symbol? pattern) (list (cons pattern part)))
            ((and (pair? pattern) (pair? part))
             (append (match (car pattern) (car part)) (match (cdr pattern) (cdr part))))
            ((equal? pattern part) '())
            (else (%syntax-error form "this does not fit the pattern of its macro:" form))))
    (define matches (match (cdr pattern) (cdr form)))
    (let fill ((template template))
      (cond ((pair? template) (cons (fill (car template)) (fill (cdr template))))
            ((assq template matches) => cdr)
            (else template)))))

;;> (alias new old)
;;> Makes one name stand for another, be that a variable or a macro.
(define-syntax alias
  (syntax-rules ()
    ((_ new old) (define-syntax new (%synonym old)))))

;; For a macro: errors that point at the user's clause.
(define (%clause-error clause template . arguments)
  (%error-at (%position clause) (apply format #f template arguments)))

(define (%syntax-error clause message . irritants)
  (%error-at (%position clause)
             (apply string-append message (map (lambda (irritant) (string-append " " (%brief irritant))) irritants))))

;; For data that habit may put a quote before.
(define (%without-quote datum)
  (if (and (list? datum) (= (length datum) 2) (eq? (car datum) 'quote)) (cadr datum) datum))
