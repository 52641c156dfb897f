;;; Instance variables that the engine holds

;; These make the getters and setters of (%computed getter setter) variables.
(define (%function-getter function)
  (lambda (model)
    (cond ((%checked-function model function) => cdr) (else (%model-function model function)))))

(define (%function-setter function)
  (lambda (model procedure)
    ((if (%checked-function model function) %set-checked-function! %set-model-function!) model function procedure)
    (when (%has-notation? model)
      (%set-property! model 'replaced-functions (cons function (delete function (%replaced-functions model)))))))

;; The names of the functions that a model no longer takes from its phase diagram.
(define (%replaced-functions model) (%property model 'replaced-functions '()))

;; (function . procedure), if the engine runs the user's procedure within a check of typed ports.
(define (%checked-function model function)
  (assq function (%property model 'checked-functions '())))

;; The variables that a ready model or a class has for itself. The user neither sees them in ind-vars, nor has to name
;; them again.
(define (%private-variables model)
  (filter (lambda (name) (string-prefix? "%" (symbol->string name)))
          (append (%property model 'ready-variables '()) (%property model 'class-variables '()))))

(define (%users-state-variables model)
  (let ((private (%private-variables model)))
    (remove (lambda (name) (memq name private)) (%record-fields (%state model)))))

(define (%name-variables! model names)
  (%def-state! model (cond ((not (list? names)) names)
                           ;; The engine finds the processes by their place in the state.
                           ((%property model 'processes #f) (delete-duplicates `(%processes ,@names %start)))
                           ;; So do the solver and a unit.
                           ((or (%property model 'continuous #f) (%fmu-of model))
                            (append (cddr (%record-fields (%state model))) names))
                           ((%ready-name model) (append names (%private-variables model)))
                           (else (append (%property model 'class-variables '()) names)))))

;; The model keeps those that it has, with their values.
(define (%add-variables! model names)
  (%name-variables! model (if (list? names) (append (%record-fields (%state model)) names) names)))

;; What get-sv gives. A list that the model will change in place is copied, so that it stays as it was when it was read.
(define (%value-for-user model name value)
  (if (and (pair? value) (memq name (%property model 'lists-changed-in-place '())))
      (list-copy value)
      value))

(define (%property-setter key)
  (lambda (model value) (%set-property! model key value)))

;; Instances of the class, and of its subclasses, are made by (allocate class given), where `given` is an association
;; list of the arguments of make-instance.
(define (%set-allocator! class allocate)
  (set! (%description-allocator (%class-description class)) allocate))

(define (%setting-getter setting)
  (lambda (kernel) (%kernel-setting kernel setting)))

(define (%setting-setter setting)
  (lambda (kernel value) (%change-kernel! kernel setting value)))

(define (%kernel-allocator topology)
  (lambda (class given) (%make-kernel-model class (%given-name class given) topology)))
