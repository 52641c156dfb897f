;;; Entities and models

;;> Prints the names of the entities of a class and of its subclasses, and then those of members of kernel models.
(define (show-class class)
  (let ((class (%class-named class 'show-class)))
    (format #t "~a: ~a~%" (%class-name class)
            (map (lambda (entity) (send entity get-name)) (%entities-and-members-of class)))))

(define (%entities-and-members-of class)
  (let* ((tops (filter (lambda (model) (not (%model-parent model))) (%entities-of models)))
         (members (filter (lambda (model) (and (%is-a? model class) (%is-a? (%model-parent model) kernel-models)))
                          (append-map %preorder tops))))
    (delete-duplicates (append (%entities-of class) members))))
