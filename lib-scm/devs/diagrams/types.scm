;;; Types of ports and variables

;; `form` is the type as it is written, and `wider` a type that contains it, or #f.
(define (%make-type form test wider) (vector form test wider))
(define (%type-form type) (vector-ref type 0))
(define (%type-test type) (vector-ref type 1))
(define (%type-wider type) (vector-ref type 2))

(define (%of-type? type value) ((%type-test type) value))

(define (%number-or-inf? value) (or (number? value) (eq? value 'inf)))

(define %built-in-types
  (let ((number (%make-type 'number %number-or-inf? #f)))
    (list (%make-type 'any (lambda (value) #t) #f)
          number
          (%make-type 'integer integer? number)
          (%make-type 'boolean boolean? #f)
          (%make-type 'symbol symbol? #f)
          (%make-type 'string string? #f)
          (%make-type 'list list? #f))))

;; The latest comes first.
(define %defined-types '())

;; Each is (name predicate supertype), as save-model writes it again.
(define %type-definitions '())

(define (%type-among types name)
  (find (lambda (type) (eq? (%type-form type) name)) types))

;; The type that a form stands for. An error points at the user's clause.
(define (%type form clause)
  (define (headed? keyword) (and (list? form) (pair? form) (eq? (car form) keyword)))
  (cond ((symbol? form)
         (let ((types (append %built-in-types %defined-types)))
           (or (%type-among types form)
               (%clause-error clause "there is no type ~a~a" form (%suggestion form (map %type-form types))))))
        ((and (headed? 'enum) (pair? (cdr form)))
         (%make-type form (lambda (value) (and (member value (cdr form)) #t)) #f))
        ((and (headed? 'range) (= (length form) 3))
         (%range-type (%range-bound (cadr form) clause) (%range-bound (caddr form) clause) clause))
        (else (%clause-error clause "expected the name of a type, (enum value ...) or (range low high), but got ~a"
                             (%brief form)))))

(define (%range-bound form clause)
  (let ((bound (%user-value form form)))
    (if (%number-or-inf? bound)
        bound
        (%clause-error clause "a bound of a range must be a number, but is ~a" (%brief bound)))))

(define (%range-type low high clause)
  (define (whole? bound) (or (exact-integer? bound) (= (abs bound) +inf.0)))
  (unless (<= low high)
    (%clause-error clause "the range from ~a to ~a is empty" low high))
  (let ((wider (%type (if (and (whole? low) (whole? high)) 'integer 'number) clause)))
    (%make-type (list 'range low high) (lambda (value) (and (%of-type? wider value) (<= low value high))) wider)))

(define (%range-bounds type)
  (let ((form (%type-form type)))
    (and (pair? form) (eq? (car form) 'range) (cdr form))))

;;> (define-type name predicate [supertype])
;;> Names a type for ports and variables: the values, of the supertype if there is one, that satisfy the predicate.
(define-syntax define-type
  (syntax-rules ()
    ((_ name predicate) (%define-type! 'name predicate 'any))
    ((_ name predicate supertype) (%define-type! 'name predicate 'supertype))))

(define (%define-type! name predicate supertype)
  (cond ((not (symbol? name)) (error 'define-type "expected a name, but got" name))
        ((%type-among %built-in-types name) (error 'define-type "this type is built in:" name))
        ((not (procedure-accepts? predicate 1)) (error 'define-type "expected a predicate of one value, but got" predicate)))
  (let* ((wider (%type supertype #f))
         (test (lambda (value)
                 (or (eq? value %stand-in) (and (%of-type? wider value) (holds? predicate value) #t)))))
    (set! %type-definitions (cons (list name predicate supertype) %type-definitions))
    (set! %defined-types (cons (%make-type name test wider) %defined-types))))

;; Passes for a value of any named type, where `check-proper` can find no real one.
(define %stand-in (%make-prototype 'sample '()))

;; A type with more values than this is treated as infinite.
(define %most-type-values 256)

;; All the values of a finite type, else #f.
(define (%type-values type)
  (let ((form (%type-form type))
        (bounds (%range-bounds type))
        (wider (%type-wider type)))
    (cond ((eq? form 'boolean) '(#f #t))
          (bounds (and (every exact-integer? bounds)
                       (< (- (cadr bounds) (car bounds)) %most-type-values)
                       (iota (+ (- (cadr bounds) (car bounds)) 1) (car bounds))))
          ((pair? form) (cdr form))
          ((and wider (%type-values wider)) => (lambda (candidates) (filter (%type-test type) candidates)))
          (else #f))))

;; A predicate may fail on a value of a kind that its author never thought of.
(define (%surely-of-type? type value)
  (guard (problem (#t #f)) (%of-type? type value)))

;; Whether every value of `inner` is known to be one of `outer`.
(define (%type-within? inner outer)
  (cond ((eq? (%type-form outer) 'any))
        ((equal? (%type-form inner) (%type-form outer)))
        ((%type-values inner) => (lambda (all) (every (lambda (value) (%surely-of-type? outer value)) all)))
        ((and (%range-bounds inner) (%range-bounds outer))
         (and (%type-within? (%type-wider inner) (%type-wider outer))
              (<= (car (%range-bounds outer)) (car (%range-bounds inner)))
              (<= (cadr (%range-bounds inner)) (cadr (%range-bounds outer)))))
        (else (and (%type-wider inner) (%type-within? (%type-wider inner) outer)))))

;; `role` is "input port", "output port" or "variable".
(define (%type-complaint model role name type value)
  (format #f "the ~a ~a of ~a has the type ~s, but got ~a"
          role name (%model-path model) (%type-form type) (%brief value)))
