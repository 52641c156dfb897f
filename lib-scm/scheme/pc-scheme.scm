;;; From PC Scheme

;;> The empty list. It is true, except in the pc-scheme dialect.
(define nil '())

;;> True.
(define t #t)

;;> True.
(define true #t)

;;> False.
(define false #f)

;;> (rec name expression)
;;> The value of the expression, which can mention itself by the name.
(define-syntax rec
  (syntax-rules ()
    ((_ (name . formals) . body) (named-lambda (name . formals) . body))
    ((_ name expression) (letrec* ((name expression)) name))))

;;> (begin0 first form ...)
;;> Evaluates the forms in order, and gives the value of the first.
(define-syntax begin0
  (syntax-rules ()
    ((_ first form ...) (let ((result first)) form ... result))))

;;> (define-integrable name value)
;;> The same as `define`.
(define-syntax define-integrable
  (syntax-rules ()
    ((_ . definition) (define . definition))))

;;> (fluid-let ((name value) ...) body ...)
;;> Binds fluid variables, which `fluid` reads, while the body runs. Outside the pc-scheme dialect, an ordinary variable
;;> of the same name takes the value too.
(define-syntax fluid-let
  (syntax-rules ()
    ((_ ((name value) ...) . body)
     (%fluid-let (list (cons 'name value) ...)
                 (list (and (not (eq? (%origin) 'period))
                            (%defined? name)
                            (lambda (new) (let ((old name)) (set! name new) old)))
                       ...)
                 (lambda () . body)))))

(define %fluids '())

;; Each exchanger is #f, or sets an ordinary variable and returns its old value.
(define (%fluid-let bindings exchangers body)
  (define other-fluids (append bindings %fluids))
  (define other-values (map cdr bindings))
  (define (swap!)
    (let ((present %fluids))
      (set! %fluids other-fluids)
      (set! other-fluids present))
    (set! other-values (map (lambda (exchange value) (and exchange (exchange value))) exchangers other-values)))
  (dynamic-wind swap! body swap!))

(define (%fluid-binding name)
  (or (assq name %fluids) (error "no fluid-let binds the fluid variable" name)))

;;> (fluid name)
;;> The value of a fluid variable.
(define-syntax fluid
  (syntax-rules ()
    ((_ name) (cdr (%fluid-binding 'name)))))

;;> (set-fluid! name value)
;;> Changes the innermost binding of a fluid variable.
(define-syntax set-fluid!
  (syntax-rules ()
    ((_ name value) (set-cdr! (%fluid-binding 'name) value))))

;;> (fluid-bound? name)
;;> Whether a `fluid-let` binds the name.
(define-syntax fluid-bound?
  (syntax-rules ()
    ((_ name) (pair? (assq 'name %fluids)))))

;; For names that may go unquoted: a variable that holds a symbol or a string means that, and any other name itself.
(define-syntax %name
  (er-macro-transformer
   (lambda (form rename compare)
     (let ((name (cadr form)))
       (if (%identifier? name)
           (list (rename '%name-or-value) (list (rename 'quote) name)
                 (list (rename 'and) (list (rename '%defined?) name) name))
           name)))))

(define (%name-or-value name value)
  (if (or (symbol? value) (string? value)) value name))
