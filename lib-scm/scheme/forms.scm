;;; More forms

;;> (case-lambda ((parameter ...) body ...) ...)
;;> A procedure that runs the first clause whose parameters fit the arguments.
(define-syntax case-lambda
  (syntax-rules ()
    ((_ (formals . body) ...) (%choose-by-arity (list (lambda formals . body) ...)))))

(define (%choose-by-arity clauses)
  (define (choose . arguments)
    (let next ((untried clauses) (count (length arguments)))
      (cond ((null? untried) (error "no clause of this case-lambda takes these arguments:" arguments))
            ((procedure-accepts? (car untried) count) (apply (car untried) arguments))
            (else (next (cdr untried) count)))))
  (%allow-tail-calls! choose)
  choose)

;;> (let-values (((variable ...) expression) ...) body ...)
;;> Like `let`, for expressions that return several values.
(define-syntax let-values
  (syntax-rules ()
    ((_ bindings . body) (%let-values bindings () . body))))

(define-syntax %let-values
  (syntax-rules ()
    ((_ () ((formals results expression) ...) . body)
     (let ((results (%values->list expression)) ...)
       (let*-values ((formals (apply values results)) ...) . body)))
    ((_ ((formals expression) . rest) (done ...) . body)
     (%let-values rest (done ... (formals results expression)) . body))))

;;> (let*-values (((variable ...) expression) ...) body ...)
;;> Like `let*`, for expressions that return several values.
(define-syntax let*-values
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ ((formals expression) . rest) . body) (receive formals expression (let*-values rest . body)))))

;;> (receive (variable ...) expression body ...)
;;> Binds the values of the expression for the body.
(define-syntax receive
  (syntax-rules ()
    ((_ formals expression . body) (apply (lambda formals . body) (%values->list expression)))))

;;> (define-values (variable ...) expression)
;;> Defines a variable for each value of the expression.
(define-syntax define-values
  (syntax-rules ()
    ((_ (variable ...) expression) (%define-values (variable ...) (variable ...) expression))
    ((_ (variable ... . rest) expression) (%define-values (variable ... . rest) (variable ... rest) expression))))

(define-syntax %define-values
  (syntax-rules ()
    ((_ formals () expression) (receive formals expression (if #f #f)))
    ((_ formals (first variable ...) expression)
     (begin (define first (receive formals expression (list variable ... first)))
            (define variable (let ((value (car first))) (set! first (cdr first)) value)) ...
            (set! first (car first))))))

;;> (delay expression)
;;> A promise to evaluate the expression, once, when it is forced.
(define-syntax delay
  (syntax-rules ()
    ((_ expression) (delay-force (%make-promise (cons #t expression))))))

;;> (delay-force expression)
;;> Like `(delay (force expression))`, but a long chain of them takes no stack.
(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise (cons #f (lambda () expression))))))

;; The box is (#t . value) or (#f . thunk). The promises of one chain come to share it.
(define %promise (%make-prototype 'promise '(box)))
(define %promise-box (%make-accessor 'force 'promise 'box))
(define (%make-promise box) (%make-record %promise box))

;;> Whether the value is a promise.
(define (promise? value) (%record-of? %promise value))

;;> A promise that already has the value.
(define (make-promise value) (if (promise? value) value (%make-promise (cons #t value))))

;;> The value of a promise. Any other value is its own.
(define (force promise)
  (cond ((not (promise? promise)) promise)
        ((car (%promise-box promise)) (cdr (%promise-box promise)))
        (else (let* ((next (make-promise ((cdr (%promise-box promise)))))
                     (box (%promise-box promise)))
                (unless (car box)
                  (set-car! box (car (%promise-box next)))
                  (set-cdr! box (cdr (%promise-box next)))
                  (set! (%promise-box next) box))
                (force promise)))))

;;> (cons-stream first rest)
;;> A pair whose rest is delayed.
(define-syntax cons-stream
  (syntax-rules ()
    ((_ first rest) (cons first (delay rest)))))

;;> A procedure that returns a value which `parameterize` can change. The converter is applied to each new value.
(define (make-parameter value . converter)
  (let* ((convert (if (pair? converter) (car converter) values))
         (value (convert value)))
    (lambda arguments
      (cond ((null? arguments) value)
            ((eq? (car arguments) %ask-for-converter) convert)
            (else (set! value (car arguments)))))))

(define %ask-for-converter (list 'converter))

;;> (parameterize ((parameter value) ...) body ...)
;;> Gives the parameters, or the current ports, other values while the body runs.
(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) . body) (%parameterize (list parameter ...) (list value ...) (lambda () . body)))))

(define (%parameterize parameters new-values body)
  (define (converted parameter value)
    (if (%same-code? parameter (make-parameter #f)) ((parameter %ask-for-converter) value) value))
  (define others (map converted parameters new-values))
  (define (swap!)
    (let ((present (map (lambda (parameter) (parameter)) parameters)))
      (for-each (lambda (parameter value) (parameter value)) parameters others)
      (set! others present)))
  (dynamic-wind swap! body swap!))

;; The procedure that `(set! (getter ...) value)` calls, for a getter that is not an accessor.
(define (%setter getter)
  (let ((known (assq getter (list (cons car set-car!) (cons %period-car set-car!)
                                  (cons cdr set-cdr!) (cons %period-cdr set-cdr!)
                                  (cons vector-ref vector-set!) (cons string-ref string-set!)))))
    (cond (known (cdr known))
          (else (and (eq? getter %access) %set-accessed!)))))
