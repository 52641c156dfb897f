;;; What the original system let pass

;; What set-priority makes of its list.
(define (%children-named-in model entries depth)
  (%check-list entries 'set-priority)
  (append-map (lambda (entry)
                (cond ((and (list? entry) (< depth 100)) (%children-named-in model entry (+ depth 1)))
                      ((and (%is-a? entry models) (%has-child? model entry)) (list entry))
                      (else (%warn-once (list 'priority (%model-name model) entry) (%users-position)
                                        (format #f "~a is no child of ~a, and is passed over in its priority"
                                                (%brief entry) (%model-name model)))
                            '())))
              (or entries '())))

;; The original had one type of state for all models, so set-s takes a variable that any of them has declared.
(define (%adopt-variables! model state)
  (define (declared? name) (%accessor-parts (%user-value (symbol-append 'state- name) #f)))
  (when (%in-family? state 'state)
    (let* ((own (%record-fields (%state model)))
           (foreign (filter (lambda (name) (not (memq name own))) (%record-fields state))))
      (when (and (pair? foreign) (every declared? foreign))
        (%add-variables! model foreign)))))
