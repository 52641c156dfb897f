;;; Steps of no duration, for the outputs among the actions

;; DEVS has outputs only just before an internal transition. So an action puts its output into the variable %outbox, as
;; (port . value) with the latest first, and a transition that leaves any there ends with a sigma of 0.
;;
;; Meanwhile the variable %held keeps the hold of the phase, as (sigma time-of-the-timeout clock). The next transition
;; resumes that hold before it does anything else, so that input meets the phase just as it would after the step. If the
;; timeout is due anyway, no hold is suspended, and the outputs leave with those of the timeout.

(define %state-outbox (%make-accessor '%outbox 'state '%outbox))
(define %state-held (%make-accessor '%held 'state '%held))

;; These two also take the state of a model that has no such outputs.
(define (%waiting-outputs state)
  (if (memq '%outbox (%record-fields state)) (%state-outbox state) '()))

(define (%suspended-sigma state)
  (and (pair? (%waiting-outputs state)) (pair? (%state-held state)) (car (%state-held state))))

(define (%suspend-hold! state)
  (let* ((sigma (state-sigma state))
         (time (%cut-hold-short!))
         (is-due (and (number? sigma) (zero? sigma) (eqv? time (now)))))
    (unless is-due
      (set! (%state-held state) (list sigma time (now))))))

;; A copy that was made within the step has another clock, on which the time of the timeout means nothing.
(define (%resume-hold! state)
  (let ((sigma (first (%state-held state)))
        (time (second (%state-held state)))
        (clock (third (%state-held state))))
    (set! (%state-held state) '())
    (set! (state-sigma state) sigma)
    (when (and time (eqv? clock (now)))
      (%keep-event-time! time))))

;; A sigma that is set by hand does not keep the outputs back.
(define (%replace-suspended-hold! state sigma)
  (set! (%state-held state) (list sigma #f #f)))

;; The contents for the outbox, and then those of the timeout, which are a list, one content or #f.
(define (%with-waiting-outputs state contents)
  (fold (lambda (output later) (cons (make-content 'port (car output) 'value (cdr output)) later))
        (cond ((not contents) '()) ((pair? contents) contents) (else (list contents)))
        (%state-outbox state)))
