;;; Models with continuous variables, seen from outside

;; Such a state starts with %flow, which is the solver's, and %clock, the time that the continuous variables are for. A
;; change from outside pauses the model: its sigma is `pending` until it plans anew. A sigma that is set by hand waits
;; meanwhile in %given-hold.

(define %state-flow (%make-accessor '%flow 'state '%flow))
(define %state-given-hold (%make-accessor '%given-hold 'state '%given-hold))

(define (%has-flow? state) (memq '%flow (%record-fields state)))

(define (%has-flowed? state) (and (%has-flow? state) (not (null? (%state-flow state)))))

;; The variables that come first in the state, where the solver finds them.
(define (%flow-variables diagram)
  (if (%flows? diagram) (cons* '%flow '%clock (%part diagram 'continuous)) '()))

(define (%install-equations! model equations)
  (set! %any-flows? #t)
  (%set-property! model 'equations equations)
  (%set-property! model 'continuous (%part (%property model 'diagram #f) 'continuous))
  (for-each (lambda (variable) (%check-continuous model (car variable) (%state-variable model (car variable)) variable))
            (%part (%property model 'diagram #f) 'variables)))

(define (%check-continuous model name value clause)
  (define (fits? value) (and (number? value) (finite? value)))
  (when (and (memq name (%property model 'continuous '()))
             (not (if (vector? value) (every fits? (vector->list value)) (fits? value))))
    (%clause-error clause "the continuous variable ~a of ~a must be a finite number or a vector of them, but is ~a"
                   name (%model-path model) (%brief value))))

(define (%resume-flow! state take-hold!)
  (let ((given (%state-given-hold state)))
    (set! (%state-given-hold state) '())
    (cond ((eq? given 'pending) (take-hold!))
          ((not (null? given)) (set! (state-sigma state) given)))
    (%plan-flow! #t)))

(define (%refuse-in-rate what)
  (error (format #f "~a is not allowed here, as the solver asks many times; do it on an edge" what)))
