;;; SCOOPS: classes and instances

;; A variable as its class declares it. The kind is classvars, instvars or computed. `initial` is a thunk, or #f
;; if the allocator gives the value. The hooks are an active value's on-get and on-set, which take the object and a
;; value, or a computed variable's getter and setter.
(define %variable (%make-prototype 'variable '(name kind initial get-hook set-hook)))
(define %variable-name (%make-accessor 'name 'variable 'name))
(define %variable-kind (%make-accessor 'kind 'variable 'kind))
(define %variable-initial (%make-accessor 'initial 'variable 'initial))
(define %variable-get-hook (%make-accessor 'get-hook 'variable 'get-hook))
(define %variable-set-hook (%make-accessor 'set-hook 'variable 'set-hook))

;; What a class declares. `all-variables` and `inittable` take in the inherited ones.
;; `allocator` makes an empty instance from the class and make-instance's arguments; subclasses inherit it.
(define %description (%make-prototype 'description '(mixins variables all-variables inittable allocator)))
(define %description-mixins (%make-accessor 'mixins 'description 'mixins))
(define %description-variables (%make-accessor 'variables 'description 'variables))
(define %description-all-variables (%make-accessor 'all-variables 'description 'all-variables))
(define %description-inittable (%make-accessor 'inittable 'description 'inittable))
(define %description-allocator (%make-accessor 'allocator 'description 'allocator))

;; Every class by its name, the latest first.
(define %classes '())

;; Gives the instances of a class, or #f. Only entities are kept track of, and their class sets this.
(define %known-instances (lambda (class) #f))

;;> (define-class name (classvars variable ...) (instvars variable ...) (mixins class ...) (options option ...))
;;> Defines a class. A variable is a name, `(name initial)` or `(name (active initial on-get on-set))`. The options are
;;> `gettable-variables`, `settable-variables` and `inittable-variables`, alone or in a list with the variables.
;;> A hook is a procedure, the name of a method or `()`.
(define-syntax define-class
  (syntax-rules ()
    ((_ name clause ...)
     (define name (%make-scoops-class 'name (%origin) (list (%class-clause clause) ...))))))

(define-syntax %class-clause
  (syntax-rules (classvars instvars mixins options)
    ((_ (classvars variable ...)) (list 'variables (%class-variable-entry classvars variable) ...))
    ((_ (instvars variable ...)) (list 'variables (%class-variable-entry instvars variable) ...))
    ((_ (mixins class ...)) (list 'mixins class ...))
    ((_ (options option ...)) '(options option ...))
    ((_ other) (error 'define-class "expected classvars, instvars, mixins or options, but got" 'other))))

(define-syntax %class-variable-entry
  (syntax-rules (active %computed)
    ((_ kind (name (active initial on-get on-set)))
     (%active (%class-variable-entry kind (name initial)) (%hook on-get) (%hook on-set)))
    ((_ kind (name (%computed getter setter))) (%make-record %variable 'name 'computed #f getter setter))
    ((_ kind (name initial)) (%make-record %variable 'name 'kind (lambda () initial) #f #f))
    ((_ kind (name)) (%class-variable-entry kind name))
    ((_ kind name) (%make-record %variable 'name 'kind (lambda () '()) #f #f))))

;; A subclass that declares one of these again gives it an initial value. Any other name gets a slot of its own.
(define %initializable-computed-variables '(ind-vars ext-transfn int-transfn confluentfn outputfn time-advancefn))

;; The inherited computed variable, with the initial value of this one.
(define (%redeclared variable inherited)
  (let* ((name (%variable-name variable))
         (original (find (lambda (other) (eq? (%variable-name other) name)) inherited)))
    (if (and original (eq? (%variable-kind original) 'computed))
        (%make-record %variable name 'computed (%variable-initial variable)
                      (%variable-get-hook original) (%variable-set-hook original))
        variable)))

(define (%no-hook object value) value)

(define (%make-scoops-class name origin clauses)
  (define (gathered keyword)
    (append-map (lambda (clause) (if (eq? (car clause) keyword) (cdr clause) '())) clauses))
  (define mixins (map (lambda (mixin) (%checked-class mixin 'mixins)) (gathered 'mixins)))
  (define inherited (map %class-description mixins))
  (define inherited-variables (append-map %description-all-variables inherited))
  (define variables (map (lambda (variable)
                           (if (and (eq? (%variable-kind variable) 'instvars)
                                    (memq (%variable-name variable) %initializable-computed-variables))
                               (%redeclared variable inherited-variables)
                               variable))
                         (gathered 'variables)))
  (define all-variables (%first-of-each-name (append variables inherited-variables)))
  (define (covered option) (%covered-names option (gathered 'options) variables all-variables))
  (define class
    (%make-class name (eq? origin 'library) mixins (map %variable-layout all-variables)
                 (%make-record %description mixins variables all-variables
                               (append (covered 'inittable-variables) (append-map %description-inittable inherited))
                               (any %description-allocator inherited))))
  (let ((gettable (covered 'gettable-variables))
        (settable (covered 'settable-variables)))
    (for-each (lambda (variable)
                (let ((name (%variable-name variable))
                      (active? (and (not (eq? (%variable-kind variable) 'computed))
                                    (%variable-get-hook variable)
                                    (memq variable variables))))
                  (when (or active? (memq name gettable))
                    (%set-method! class (symbol-append 'get- name) (%getter variable)))
                  (when (or active? (memq name settable))
                    (%set-method! class (symbol-append 'set- name) (%setter-method variable)))))
              all-variables))
  (set! %classes (cons (cons name class) %classes))
  class)

(define (%first-of-each-name variables)
  (let next ((variables variables) (names '()))
    (cond ((null? variables) '())
          ((memq (%variable-name (car variables)) names) (next (cdr variables) names))
          (else (cons (car variables) (next (cdr variables) (cons (%variable-name (car variables)) names)))))))

;; The names of the variables that an option applies to.
(define (%covered-names wanted options own all)
  (define (checked name)
    (if (memq name (map %variable-name all)) name (error 'define-class "an option names an unknown variable:" name)))
  (append-map (lambda (option)
                (let ((keyword (if (pair? option) (car option) option)))
                  (cond ((not (memq keyword '(gettable-variables settable-variables inittable-variables)))
                         (error 'define-class "expected gettable-, settable- or inittable-variables, but got" keyword))
                        ((not (eq? keyword wanted)) '())
                        ((and (pair? option) (pair? (cdr option))) (map checked (cdr option)))
                        (else (map %variable-name own)))))
              options))

(define (%variable-layout variable)
  (cons (%variable-name variable)
        (case (%variable-kind variable)
          ((classvars) (list ((%variable-initial variable))))
          ((computed) (list (%variable-get-hook variable) (%variable-set-hook variable)))
          (else '()))))

(define (%getter variable)
  (let ((name (%variable-name variable))
        (on-get (or (%variable-get-hook variable) %no-hook)))
    (case (%variable-kind variable)
      ((computed) (%method getter () (on-get self)))
      ((classvars) (%method getter () (on-get self (%class-variable (%class-of self) name))))
      (else (%method getter () (on-get self (%slot self name)))))))

(define (%setter-method variable)
  (let ((on-set (or (%variable-set-hook variable) %no-hook)))
    (if (eq? (%variable-kind variable) 'computed)
        (%method setter (value) (on-set self value))
        (%method setter (value) (%store! self variable (on-set self value))))))

(define (%store! object variable value)
  (case (%variable-kind variable)
    ((computed) (if (%variable-set-hook variable)
                    ((%variable-set-hook variable) object value)
                    (error (format #f "the instance variable ~a cannot be set" (%variable-name variable)))))
    ((classvars) (%set-class-variable! (%class-of object) (%variable-name variable) value))
    (else (%set-slot! object (%variable-name variable) value))))

(define (%subclass? value base) (and (%class? value) (memq base (%class-lineage value))))

(define (%checked-class class who)
  (if (%class? class) class (error who "expected a class, but got" class)))

;;> (define-method (class name) (parameter ...) body ...)
;;> Defines a method. In it `self` is the receiver, whose variables and methods are plain names.
(define-syntax define-method
  (syntax-rules ()
    ((_ (class name) formals first . rest)
     (%set-method! (%checked-class class 'define-method) 'name (%method name formals first . rest)))))

;; A method's bare name as a value.
(define (%bind-method method receiver)
  (lambda arguments (apply method receiver arguments)))

;;> Makes an instance. `'variable value` sets a variable that the class calls inittable.
(define (make-instance class . names-and-values)
  (let* ((description (%class-description (%checked-class class 'make-instance)))
         (variables (%description-all-variables description))
         (given (%initial-values class names-and-values))
         (allocate (%description-allocator description))
         (object (if allocate (allocate class given) (%allocate-instance class))))
    (for-each (lambda (variable)
                (cond ((assq (%variable-name variable) given) => (lambda (pair) (%store! object variable (cdr pair))))
                      ((and (%variable-initial variable) (not (eq? (%variable-kind variable) 'classvars)))
                       (%store! object variable ((%variable-initial variable))))))
              variables)
    object))

(define (%initial-values class names-and-values)
  (let ((inittable (%description-inittable (%class-description class))))
    (let next ((rest names-and-values))
      (cond ((null? rest) '())
            ((not (memq (car rest) inittable))
             (error (format #f "the class ~a has no inittable variable ~a~a" (%class-name class) (%brief (car rest))
                            (if (symbol? (car rest)) (%suggestion (car rest) inittable) ""))))
            ((null? (cdr rest)) (error "no value follows the name" (car rest)))
            (else (cons (cons (car rest) (cadr rest)) (next (cddr rest))))))))

;;> (send-if-handles object selector argument ...)
;;> Like `send`, but gives `#f` if the object has no such method.
(define-syntax send-if-handles
  (syntax-rules (quote)
    ((_ object (quote selector) . arguments) (send-if-handles object selector . arguments))
    ((_ object selector . arguments)
     (let ((receiver object))
       (and (%find-method (%class-of receiver) 'selector) (send receiver selector . arguments))))))

;;> The name of an object's class.
(define (class-of-object object) (%class-name (%class-of object)))
