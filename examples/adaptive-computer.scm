;;; A computer that hires and dismisses processors with its load
;;;
;;; The executive queues the jobs, and hires a processor whenever more than two wait. It dismisses all but one of those
;;; that find the queue empty. A processor gets its work on a port of the executive that bears its name.

(define-atomic processor
  (inports (in number))
  (outports done)
  (variables (length 0 number))
  (phase idle (on (in job) (set! length job) (goto busy)))
  (phase busy (hold length) (timeout (output done (this-model)) (goto idle))))

(make-pair executive-models 'scheduler)
(send scheduler def-state '(jobs idle))
(send scheduler set-s (make-state 'sigma 'inf 'phase 'passive 'jobs (make-queue) 'idle '()))

(define (report verb model)
  (format #t "~,1f: ~a ~a, which makes ~a~%" (now) verb (send model get-name) (length (send (this-model) models))))

(define (hire s)
  (let* ((me (this-model))
         (new (send me add-model (send processor copy (gensym 'cpu)))))
    (send me link me (send new get-name) new 'in)
    (send me link new 'done me 'done)
    (set! (state-idle s) (cons new (state-idle s)))
    (report "hires" new)))

(define (take-back s model)
  (if (and (queue-empty? (state-jobs s)) (pair? (cdr (send (this-model) models))))
      (report "dismisses" (send (this-model) remove-model model))
      (set! (state-idle s) (cons model (state-idle s)))))

;; A new link carries output from the next step on, so work is handed over after a hold of 0.
(define (plan s)
  (if (or (queue-empty? (state-jobs s)) (null? (state-idle s))) (passivate) (hold-in 'handing-over 0)))

(send scheduler set-ext-transfn
      (lambda (s e x)
        (case (content-port x)
          ((job) (enqueue! (state-jobs s) (content-value x))
                 (when (or (> (queue-length (state-jobs s)) 2) (null? (send (this-model) models)))
                   (hire s)))
          ((done) (take-back s (content-value x))))
        (plan s)))
(send scheduler set-outputfn
      (lambda (s) (make-content 'port (send (car (state-idle s)) get-name) 'value (dequeue! (state-jobs s)))))
(send scheduler set-int-transfn
      (lambda (s)
        (set! (state-idle s) (cdr (state-idle s)))
        (plan s)))

;; Calm, a rush, and calm again.
(define-atomic customers
  (outports (out number))
  (phase asking
    (hold (given (< 20 (now) 30)) 1)
    (hold else 7)
    (timeout (output out (random-uniform 4 6)) (goto asking))))

(make-pair network-models 'computer)
(send computer set-executive scheduler)
(send scheduler link computer 'in scheduler 'job)

(define-coupled centre
  (components customers computer)
  (couple (customers out) (computer in)))

(simulate centre 'until (parameter 'time 60))
