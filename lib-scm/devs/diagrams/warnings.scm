;;; Warnings about diagrams that may not mean what they seem to

;;;; A global `e`

;; The compiled functions tell a use of the elapsed time from a port, a datum or a local variable of that name.
(define (%note-use-of-elapsed! model)
  (let ((position (any (lambda (procedure) (%first-use-of-alias procedure 'e 'elapsed)) (%diagram-procedures model))))
    (when position
      (%set-property! model 'use-of-elapsed (cons position (%model-name model)))
      (%warn-if-e-is-hidden model))))

;; This is asked again when the model starts, since the global may be defined after the diagram.
(define (%warn-if-e-is-hidden model)
  (let ((use (and (number? (%user-value 'e #f)) (%property model 'use-of-elapsed #f))))
    (when use
      (%warn-once (list 'elapsed use) (car use)
                  (format #f "in the diagram ~a, e is the elapsed time, not the global e; give the global another name"
                          (cdr use))))))

;;;; One draw for all copies

;; `marks` tell where the random streams stood before the first initial value, and after each.
(define (%note-drawn-variables! model diagram initial-values marks)
  (let ((drawn (filter-map (lambda (variable value before after)
                             (and (not (= before after))
                                  (not (%set-initially? diagram (car variable)))
                                  (list variable value (%model-name model))))
                           (%part diagram 'variables) initial-values marks (cdr marks))))
    (unless (null? drawn)
      (set! %any-drawn-initial-value? #t)
      (%set-property! model 'drawn-variables drawn))))

;; Whether `initially` sets the variable, itself or through a procedure.
(define (%set-initially? diagram name)
  (any (lambda (assignment) (and (pair? (cdr assignment)) (eq? (cadr assignment) name)))
       (%parts-headed 'set! (%with-called-procedures diagram (%optional-part diagram 'initially)))))

;; The variables that the copy which is being made will be given other values for.
(define %variables-to-be-set (make-parameter '()))

(define (%warn-of-copied-draws original)
  (define (check model variable value diagram-name)
    (let ((name (car variable)))
      (when (and (memq name (%record-fields (%state model)))
                 (equal? (%state-variable model name) value)
                 (not (memq name (%variables-to-be-set))))
        (%warn-once (list 'initially diagram-name name) (%position variable)
                    (string-append
                     (format #f "the variable ~a of ~a got its initial value from one random draw" name diagram-name)
                     ", and every copy has the same; "
                     (format #f "for a draw in each, use (~a (set! ~a ...))"
                             (if (%process-definition model) 'start 'initially) name))))))
  (when (%is-a? original models)
    (for-each (lambda (model)
                (for-each (lambda (drawn) (apply check model drawn)) (%property model 'drawn-variables '())))
              (%preorder original))))
