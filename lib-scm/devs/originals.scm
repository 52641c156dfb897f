;;; Reading a model of which only a copy has run

;; Components are copies, so after a run the original still has its initial values.
(define (%warn-never-ran original variable copy)
  (let ((name (%model-name original))
        (path (%model-path copy)))
    (%warn-once (list 'never-ran name)
                (%users-position)
                (format #f "this ~a never ran, but ~a did, and its variable ~a has changed; ask ~a instead"
                        name
                        (if (%model-parent copy) path "a copy of the same name")
                        variable
                        (if (%model-parent copy) (format #f "(name->entity '~a)" path) "the copy")))))
