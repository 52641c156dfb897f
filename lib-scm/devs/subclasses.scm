;;; What a subclass of atomic-models gives in its instvars

;; The thunk that gives an instance variable its initial value, or #f.
(define (%initializer class name)
  (any (lambda (variable) (and (eq? (%variable-name variable) name) (%variable-initial variable)))
       (%description-all-variables (%class-description class))))

;; What a subclass gives as the initial value of ind-vars, all its models have.
(define (%set-ind-vars! model names)
  (%name-variables! model names)
  (when (and (%initializer (%class-of model) 'ind-vars) (not (%property model 'class-variables #f)))
    (%set-property! model 'class-variables names)))
