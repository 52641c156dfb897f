;;; How a diagram starts: `initially`, and the first hold

;; Until a model starts, its sigma is `pending`. A model whose first hold a root has taken is "at its start" until it
;; makes a transition. A copy of it is pending again, and so starts on its own.

(define (%sigma-pending? model)
  (and (eq? (%state-variable model 'sigma) 'pending) (%has-notation? model)))

(define (%settle-sigma! model)
  (when (%sigma-pending? model)
    (%time-advance model)))

;; The engine calls this for a time advance that is no time. A phase diagram then takes its first one.
(define (%take-pending-advance model advance)
  (let ((start (and (memq advance '(pending ())) (%property model 'diagram-start #f))))
    (cond (start (%warn-if-e-is-hidden model)
                 (start (%state model))
                 (%state-variable model 'sigma))
          (else advance))))

;; A copy answers for a sigma that is pending, which then still follows the variables until the model runs.
(define (%pending-time-advance model)
  (define (ask) (%ask-time-advance (%copy-model model (%model-name model))))
  (if (%has-initially? (%state model)) (%leaving-no-trace ask) (ask)))

;;;; Initially

;; The variable %start is `done` once `initially` has run. Before, it is () or a sigma that was set by hand.
(define %state-start (%make-accessor '%start 'state '%start))

(define (%has-initially? state) (memq '%start (%record-fields state)))

(define (%awaits-initially? state)
  (and (%has-initially? state) (not (eq? (%state-start state) 'done))))

;; The note `values-before-start` is an association list of the variables that starting changed. A copy of a model at
;; its start gets these values, so that the actions take effect in it once.
(define (%values-before-start model) (%note model 'values-before-start '()))

(define (%start-initially! state run-actions! take-hold!)
  (cond ((%awaits-initially? state)
         (let ((before (%duplicate-value state))
               (given-sigma (%state-start state)))
           (run-actions!)
           (set! (%state-start state) 'done)
           (if (null? given-sigma) (take-hold!) (set! (state-sigma state) given-sigma))
           (cond ((%has-flow? state) (%plan-flow! #f))
                 ((pair? (%waiting-outputs state)) (%suspend-hold! state)))
           (%set-note! (this-model) 'values-before-start (%changed-variables before state))))
        ((%has-flow? state) (%resume-flow! state take-hold!))
        (else (unless (%at-start? (this-model))
                (%set-note! (this-model) 'values-before-start '()))
              (take-hold!))))

(define (%changed-variables before after)
  (filter-map (lambda (name old new) (and (not (equal? old new)) (cons name old)))
              (%record-fields before) (%record-values before) (%record-values after)))

;;;; Entering a run within a hold-until

(define %state-until (%make-accessor '%until 'state '%until))

;; The engine calls this, since sigma was counted from another time or on another clock. Outputs that wait leave first.
(define (%renew-hold-until! state)
  (%hold-until! (%state-until state))
  (unless (null? (%waiting-outputs state))
    (set! (%state-held state) '())
    (%suspend-hold! state)))

;;;; Changes by hand

;; A copy is to have the value that was set, and not the one from before the start.
(define (%forget-value-before-start! model name)
  (when (assq name (%values-before-start model))
    (%set-note! model 'values-before-start
                (remove (lambda (entry) (eq? (car entry) name)) (%values-before-start model)))))

;; A sigma that is set by hand takes the place of the first hold, in copies too. `initially` runs all the same.
(define (%set-diagram-sigma! model sigma)
  (let ((state (%state model))
        (given-sigma (if (eq? sigma 'pending) '() sigma)))
    (when (memq '%until (%record-fields state))
      (set! (%state-until state) '()))
    (cond ((%awaits-initially? state)
           (%set-state-variable! model '%start given-sigma)
           (%set-state-variable! model 'sigma 'pending))
          ((%has-flowed? state) (set! (%state-given-hold state) sigma))
          ((pair? (%waiting-outputs state)) (%replace-suspended-hold! state sigma))
          (else (%set-state-variable! model 'sigma sigma)))
    (if (assq '%start (%values-before-start model))
        (%set-note! model 'values-before-start (%with-entry (%values-before-start model) '%start given-sigma))
        (%leave-start! model))))

;; What set-s does for a diagram.
(define (%set-diagram-state! model state)
  (%check-diagram-state model state)
  (%set-state! model state)
  (when (%has-flowed? (%state model))
    (%set-state-variable! model 'sigma 'pending))
  (when (%fmu-of model)
    (%set-state-variable! model '%instance (%portable-instance (%state-variable model '%instance))))
  (when (and (%awaits-initially? (%state model)) (not (%sigma-pending? model)))
    (%set-diagram-sigma! model (%state-variable model 'sigma))))
