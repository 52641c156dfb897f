;;; SCOOPS: classes and instances

;; A procedure that gives the hook for an object. A name that has no value yet is looked up at each use, as in a method.
(define-syntax %hook
  (syntax-rules ()
    ((_ ()) (%fixed-hook #f))
    ((_ (operator . operands)) (%fixed-hook (operator . operands)))
    ((_ #f) (%fixed-hook #f))
    ((_ name) (if (%defined? name) (%fixed-hook name) (%method hook () name)))))

(define (%fixed-hook procedure) (lambda (object) procedure))

;; Active values nest: the outer on-get sees what the inner one returns, and the inner on-set what the outer returns.
(define (%active variable on-get on-set)
  (define (through hook object value)
    (let ((procedure (hook object)))
      (if (or (not procedure) (null? procedure)) value (procedure value))))
  (let ((inner-get (or (%variable-get-hook variable) %no-hook))
        (inner-set (or (%variable-set-hook variable) %no-hook)))
    (set! (%variable-get-hook variable) (lambda (object stored) (through on-get object (inner-get object stored))))
    (set! (%variable-set-hook variable) (lambda (object new) (inner-set object (through on-set object new))))
    variable))

;;> (getcv class variable)
;;> The value of a class variable. For a class of entities, `lst` is the list of its instances.
(define-syntax getcv
  (syntax-rules ()
    ((_ class name) (%class-variable-value class 'name))))

(define (%class-variable-value class name)
  (or (and (eq? name 'lst) (not (memq name (all-classvars class))) (%known-instances class))
      (%through-hook %variable-get-hook class name (%class-variable class name))))

;;> (setcv class variable value)
;;> Sets a class variable. A subclass has its own copy, which stays as it is.
(define-syntax setcv
  (syntax-rules ()
    ((_ class name value) (%set-class-variable! class 'name (%through-hook %variable-set-hook class 'name value)))))

(define (%through-hook hook-of class name value)
  (let ((variable (find (lambda (variable) (eq? (%variable-name variable) name))
                        (%description-all-variables (%class-description class)))))
    (if (and variable (hook-of variable)) ((hook-of variable) #f value) value)))
