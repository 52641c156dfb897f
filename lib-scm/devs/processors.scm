;;; Processors

;;> Handles on the simulation of a model. The engine does their work.
(define-class processors
  (mixins entities)
  (instvars (devs-component #f)
            (parent (%computed (lambda (processor) (%parent-processor processor)) #f))
            (time-of-last-event (%computed (lambda (processor) (%event-time car processor)) #f))
            (time-of-next-event (%computed (lambda (processor) (%event-time cdr processor)) #f)))
  (options gettable-variables (inittable-variables devs-component)))

;;> The processors of atomic models.
(define-class simulators (mixins processors))

;;> The processors of coupled models.
(define-class co-ordinators (mixins processors))

;; A model gets its processor when that is first asked for.
(define (%processor-of model)
  (or (%note model 'processor #f)
      (let* ((atomic? (%is-a? model atomic-models))
             (processor (make-instance (if atomic? simulators co-ordinators)
                                       'name (symbol-append (if atomic? 's: 'c:) (%model-name model))
                                       'devs-component model)))
        (%set-note! model 'processor processor)
        processor)))

(define (%parent-processor processor)
  (let ((model (send processor get-devs-component)))
    (cond ((or (not model) (%is-a? processor root-co-ordinators)) #f)
          ((%model-parent model) => %processor-of)
          (else (%model-root model)))))

(define (%event-time last-or-next processor)
  (let ((model (send processor get-devs-component)))
    (last-or-next (if model (%event-times model) '(0 . inf)))))
