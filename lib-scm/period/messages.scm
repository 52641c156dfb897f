;;; More from the original system

;;> Stores the model's name in its state variable `name`, if it has one.
(define-method (atomic-models get-your-name) ()
  (when (memq 'name (%record-fields (%state self)))
    (send self set-sv 'name name)))

;;> Sends `get-your-name` to each atomic model within.
(define-method (coupled-models tell-atomic-children-their-names) ()
  (for-each (lambda (part) (when (%is-a? part atomic-models) (send part get-your-name))) (%preorder self)))

;;> The names of the children.
(define-method (coupled-models show-children) () (map %model-name children))

;;> (send coupled-models inject port value [e])
;;> Injects into each atomic model that the port reaches. For one that is reached twice, the time elapses only once.
(define-method (coupled-models inject) (port value . elapsed)
  (let ((reached (make-hash-table eq?)))
    (when (%property self 'inports #f)
      (%check-input self port value))
    (for-each (lambda (arrival)
                (send (car arrival) inject (cdr arrival) value
                      (if (and (%first-visit? reached (car arrival)) (pair? elapsed)) (car elapsed) 0)))
              (%arrivals self port))))

;; Where an input ends, as a list of (atomic-model . port).
(define (%arrivals model port)
  (define (onward links) (append-map (lambda (link) (%arrivals (car link) (cdr link))) links))
  (cond ((%is-a? model atomic-models) (list (cons model port)))
        ((%is-a? model kernel-models) (onward (send model %links model port)))
        (else (onward (filter-map (lambda (coupling)
                                    (and (eq? (first coupling) model) (cons (second coupling) (fourth coupling))))
                                  (%couplings-at-port model model port))))))

;;> The children whose done-message is awaited. A step is never left half done, so the list is empty.
(define-method (co-ordinators get-wait-list) () '())
