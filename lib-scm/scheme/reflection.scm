;;; SCOOPS: looking at classes

;;> The class of this name.
(define (name->class name)
  (cond ((assq name %classes) => cdr)
        ((%library-class name))
        (else (error "there is no class named" name))))

;; A class may be given by its name.
(define (%class-named class who)
  (if (symbol? class) (name->class class) (%checked-class class who)))

;;> Returns the class. Classes are ready for use as soon as they are defined.
(define (compile-class class) (%class-named class 'compile-class))

;;> True for every class.
(define (class-compiled? class) (%class? (%class-named class 'class-compiled?)))

;;> (delete-method (class name))
;;> Deletes a method, for existing instances and subclasses too.
(define-syntax delete-method
  (syntax-rules ()
    ((_ (class name)) (%delete-method class 'name))
    ((_ class name) (%delete-method class (%name name)))))

(define (%delete-method class name)
  (unless (memq name (methods class))
    (error 'delete-method (format #f "the class ~a has no method ~a of its own" (%class-name class) name)))
  (%set-method! class name #f))

;;> (rename-class (class new-name))
;;> Gives a class another name, and defines that name.
(define-syntax rename-class
  (syntax-rules ()
    ((_ (class name)) (%rename-class class 'name))
    ((_ class name) (%rename-class class (%name name)))))

(define (%rename-class class name)
  (%set-class-name! (%checked-class class 'rename-class) name)
  (set! %classes (cons (cons name class) (filter (lambda (entry) (not (eq? (cdr entry) class))) %classes)))
  (%define-for-user! name class))

;;> The names of the methods that the class defines itself.
(define (methods class) (%class-selectors (%class-named class 'methods)))

;;> The names of the methods of the class, inherited ones too.
(define (all-methods class)
  (delete-duplicates (append-map %class-selectors (%class-lineage (%class-named class 'all-methods)))))

(define (%variable-names class variables-of class-variables?)
  (map %variable-name
       (filter (lambda (variable) (eq? class-variables? (eq? (%variable-kind variable) 'classvars)))
               (variables-of (%class-description class)))))

;;> The names of the instance variables that the class declares itself.
(define (instvars class) (%variable-names (%class-named class 'instvars) %description-variables #f))

;;> The names of the instance variables of the class, inherited ones too.
(define (all-instvars class) (%variable-names (%class-named class 'all-instvars) %description-all-variables #f))

;;> The names of the class variables that the class declares itself.
(define (classvars class) (%variable-names (%class-named class 'classvars) %description-variables #t))

;;> The names of the class variables of the class, inherited ones too.
(define (all-classvars class) (%variable-names (%class-named class 'all-classvars) %description-all-variables #t))

;;> The names of the classes that the class inherits from directly.
(define (mixins class) (map %class-name (%description-mixins (%class-description (%class-named class 'mixins)))))

;;> Prints the mixins, variables and methods of a class, or the variables of an instance with their values.
(define (describe thing)
  (define (show-names heading names)
    (unless (null? names)
      (format #t "  ~a:" heading)
      (for-each (lambda (name) (format #t " ~a" name)) names)
      (newline)))
  (define (show-variable variable)
    (let ((name (%variable-name variable)))
      (format #t "  ~a = ~a~%" name
              (%brief (case (%variable-kind variable)
                        ((classvars) (%class-variable (%class-of thing) name))
                        ((computed) ((%variable-get-hook variable) thing))
                        (else (%slot thing name)))))))
  (cond ((%class? thing)
         (format #t "class ~a~%" (%class-name thing))
         (show-names "mixins" (mixins thing))
         (show-names "class variables" (all-classvars thing))
         (show-names "instance variables" (all-instvars thing))
         (show-names "methods" (all-methods thing)))
        ((%instance? thing)
         (format #t "instance of ~a~%" (class-of-object thing))
         (for-each show-variable (%description-all-variables (%class-description (%class-of thing)))))
        (else (error 'describe "expected a class or an instance, but got" thing))))
