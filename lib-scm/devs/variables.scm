;;; Instance variables that the engine holds

;; These make the getters and setters of (%computed getter setter) variables.
(define (%function-getter function)
  (lambda (model) (%model-function model function)))

(define (%function-setter function)
  (lambda (model procedure) (%set-model-function! model function procedure)))

(define (%property-setter key)
  (lambda (model value) (%set-property! model key value)))

;; Instances of the class, and of its subclasses, are made by (allocate class given), where `given` is an association
;; list of the arguments of make-instance.
(define (%set-allocator! class allocate)
  (set! (%description-allocator (%class-description class)) allocate))
