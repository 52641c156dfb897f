;;; A dispatcher that picks the taxi for each call, as a controlled model
;;;
;;; The dispatcher is the controller. It hears the calls and all the taxis, and its output goes only to the members that
;;; its variable influencees names at that moment: here, the taxi that has been free for longest.

(define-atomic taxi
  (inports fare)
  (outports free)
  (variables (name #f) (trip 0))
  (phase waiting (on (fare minutes) (writeln (now) ": " name " takes a fare of " minutes) (set! trip minutes) (goto driving)))
  (phase driving (hold trip) (timeout (output free name) (goto waiting))))

(make-pair atomic-models 'dispatcher)
(send dispatcher def-state '(calls rank influencees))

(define (dispatch-if-possible s)
  (cond ((and (pair? (state-calls s)) (pair? (state-rank s)))
         (set! (state-influencees s) (list (car (state-rank s))))
         (hold-in 'dispatching 0))
        (else (passivate))))

(send dispatcher set-ext-transfn
      (lambda (s e x)
        (case (content-port x)
          ((call) (set! (state-calls s) (append (state-calls s) (list (content-value x)))))
          ((free) (set! (state-rank s) (append (state-rank s) (list (content-value x))))))
        (dispatch-if-possible s)))
(send dispatcher set-outputfn (lambda (s) (make-content 'port 'order 'value (car (state-calls s)))))
(send dispatcher set-int-transfn
      (lambda (s)
        (set! (state-calls s) (cdr (state-calls s)))
        (set! (state-rank s) (cdr (state-rank s)))
        (dispatch-if-possible s)))

(define fleet (make-controlled (send taxi make-class 'taxis)))
(send fleet set-controller dispatcher)
(send fleet make-members 'taxi 3)
(send fleet add-port-pair 'order 'fare)
(send fleet tell-atomic-children-their-names)
(send dispatcher set-sv 'rank '(taxi0 taxi1 taxi2))

(define root (make-root fleet))
(do ((hour 0 (+ hour 1))) ((= hour (parameter 'hours 1)))
  (for-each (lambda (call)
              (send root run-until (+ (* 60 hour) (first call)))
              (send root inject 'call (second call)))
            '((0 25) (2 10) (5 12) (6 8) (7 20) (30 5))))
(restart root)
(writeln "the rank at time " (send root get-clock) ": " (send dispatcher get-sv 'rank))
