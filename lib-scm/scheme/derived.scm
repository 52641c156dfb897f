;;; Derived forms

;;> (and expression ...)
;;> The first value that is false, or else the last.
(define-syntax and
  (syntax-rules ()
    ((_) #t)
    ((_ last) last)
    ((_ first . rest) (if first (and . rest) #f))))

;;> (when test body ...)
;;> Evaluates the body if the test is true.
(define-syntax when
  (syntax-rules ()
    ((_ test . body) (if test (begin . body)))))

;;> (unless test body ...)
;;> Evaluates the body if the test is false.
(define-syntax unless
  (syntax-rules ()
    ((_ test . body) (if test (if #f #f) (begin . body)))))

;;> (cond (test body ...) ... [(else body ...)])
;;> Evaluates the body of the first clause whose test is true. `(test => procedure)` passes the test's value on.
(define-syntax cond
  (syntax-rules (else =>)
    ((_) (if #f #f))
    ((_ (else . body)) (begin . body))
    ((_ (test => procedure) . rest) (let ((value test)) (if value (procedure value) (cond . rest))))
    ((_ (test) . rest) (or test (cond . rest)))
    ((_ (test . body) . rest) (if test (begin . body) (cond . rest)))))

;;> (case key ((datum ...) body ...) ... [(else body ...)])
;;> Evaluates the body of the first clause that lists the key. One datum may stand alone, quoted or not.
(define-syntax case
  (syntax-rules ()
    ((_ key (data . body) ...) (let ((value key)) (%case value (data . body) ...)))))

(define-syntax %case
  (syntax-rules (else =>)
    ((_ value) (if #f #f))
    ((_ value (else => procedure) . ignored) (procedure value))
    ((_ value (else . body) . ignored) (begin . body))
    ((_ value (data => procedure) . rest) (%case value (data (procedure value)) . rest))
    ((_ value (data . body) . rest) (if (%case-test value data) (begin . body) (%case value . rest)))))

(define-syntax %case-test
  (syntax-rules (quote)
    ((_ value (quote data)) (%case-test value data))
    ((_ value (datum ...)) (or (%case-datum value datum) ...))
    ((_ value datum) (eqv? value 'datum))))

(define-syntax %case-datum
  (syntax-rules (quote)
    ((_ value (quote datum)) (eqv? value 'datum))
    ((_ value datum) (eqv? value 'datum))))

;;> (let* ((variable value) ...) body ...)
;;> Like `let`, but each value can use the variables before it.
(define-syntax let*
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ (binding) . body) (let (binding) . body))
    ((_ (binding . rest) . body) (let (binding) (let* rest . body)))))

;;> (letrec* ((variable value) ...) body ...)
;;> Like `let*`, but every value can mention every variable.
(define-syntax letrec*
  (syntax-rules ()
    ((_ ((variable value) ...) . body) (let () (define variable value) ... (let () . body)))))

;;> (letrec ((variable value) ...) body ...)
;;> Like `let`, but the values, usually procedures, can mention the variables.
(define-syntax letrec
  (syntax-rules (lambda)
    ((_ ((variable (lambda . procedure)) ...) . body) (letrec* ((variable (lambda . procedure)) ...) . body))
    ((_ ((variable value) ...) . body) (%letrec ((variable value) ...) () . body))))

;; All the values are computed before any variable is set, which a continuation can observe. The mention in the lambda
;; gives each variable its place before that.
(define-syntax %letrec
  (syntax-rules ()
    ((_ () ((variable value result) ...) . body)
     (let ()
       (lambda () variable ... #f)
       (define result value) ...
       (define variable result) ...
       (let () . body)))
    ((_ ((variable value) . rest) (done ...) . body) (%letrec rest (done ... (variable value result)) . body))))

;;> (do ((variable start [step]) ...) (test result ...) body ...)
;;> Repeats the body, and steps the variables, until the test is true.
(define-syntax do
  (syntax-rules ()
    ((_ ((variable start . step) ...) (test . results) command ...)
     (let repeat ((variable start) ...)
       (if test
           (begin (if #f #f) . results)
           (begin command ... (repeat (begin variable . step) ...)))))))

;;> (quasiquote template)
;;> The template as data, but for the parts after `,` (a value) and `,@` (a list to splice in). Written `` `x ``.
(define-syntax quasiquote
  (syntax-rules ()
    ((_ template) (%quasiquote template ()))))

;; `depth` has one element for each enclosing quasiquote but the outermost.
(define-syntax %quasiquote
  (syntax-rules (quasiquote unquote unquote-splicing)
    ((_ (unquote form) ()) form)
    ((_ (unquote form) (_ . depth)) (cons 'unquote (%quasiquote (form) depth)))
    ((_ (quasiquote form) depth) (cons 'quasiquote (%quasiquote (form) (#t . depth))))
    ((_ ((unquote-splicing form)) ()) (%spliced form))
    ((_ ((unquote-splicing form) . rest) ()) (append (%spliced form) (%quasiquote rest ())))
    ((_ (unquote-splicing form) (_ . depth)) (cons 'unquote-splicing (%quasiquote (form) depth)))
    ((_ (first . rest) depth) (cons (%quasiquote first depth) (%quasiquote rest depth)))
    ((_ #(item ...) depth) (list->vector (%quasiquote (item ...) depth)))
    ((_ atom depth) 'atom)))

;; In the dialect, #f is the empty list.
(define-syntax %spliced
  (syntax-rules ()
    ((_ form) (or form (if (eq? (%origin) 'period) '() #f)))))

;;> (send object selector argument ...)
;;> Calls a method of the object.
(define-syntax send
  (syntax-rules (quote)
    ((_ object (quote selector) . arguments) (%send object 'selector . arguments))
    ((_ object selector . arguments) (%send object 'selector . arguments))))

;; Calls a user's predicate. One in the pc-scheme dialect may say false with ().
(define-syntax holds?
  (syntax-rules ()
    ((_ predicate . arguments)
     (let ((result (predicate . arguments)))
       (if (null? result) (if (%in-dialect? predicate) #f result) result)))))
