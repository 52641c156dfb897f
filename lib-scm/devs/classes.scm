;;; Classes from models

;;> Defines a subclass of the model's class, whose instances start as copies of the model as it is now. Returns it.
(define-method (models make-class) (class-name)
  (unless (symbol? class-name)
    (error 'make-class "expected a symbol as the name of the class, but got" class-name))
  (let ((class (%class-of-copies self class-name)))
    (%define-for-user! class-name class)
    class))

(define (%class-of-copies model name)
  (let* ((prototype (%copy-model model (%model-name model)))
         (class (%make-scoops-class name 'user (list (list 'mixins (%class-of model)))))
         (variables (%description-all-variables (%class-description class))))
    (%move-to-class! prototype class)
    (%set-allocator! class (lambda (wanted given)
                             (%before-copying prototype)
                             (let ((copy (%copy-model prototype (%given-name wanted given))))
                               (%move-to-class! copy wanted)
                               copy)))
    (set! (%description-all-variables (%class-description class)) (map %variable-left-as-copied variables))
    (for-each (lambda (variable)
                (when (eq? (%variable-kind variable) 'classvars)
                  (let ((name (%variable-name variable)))
                    (%set-class-variable! class name (%class-variable (%class-of model) name)))))
              variables)
    class))

;; make-instance leaves an instance variable alone if it has no initial value.
(define (%variable-left-as-copied variable)
  (if (eq? (%variable-kind variable) 'classvars)
      variable
      (%make-record %variable (%variable-name variable) (%variable-kind variable) #f
                    (%variable-get-hook variable) (%variable-set-hook variable))))
