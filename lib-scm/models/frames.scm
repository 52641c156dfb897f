;;; Ready models

;; The library `frames`. Each of its models has a file in the folder of that name, and what they share is beside this one.
;; `variables` are those for which use-library defines state-VARIABLE.
(define %frames-library
  '((models generator acceptor transducer fifo-buffer lifo-buffer processor delay router experimental-frame)
    (procedures make-frame)
    (preludes prelude)
    (variables period limit start sent observation seen arrivals arrival-times turnaround population findings
               capacity jobs next lost service job utilization time held ports choose routed outbox)))

;;> A copy of `experimental-frame`, whose generator has this period and whose acceptor this time of observation.
(define (make-frame name period observation)
  (let ((frame (send (%ready-model-in-use 'experimental-frame) copy name)))
    (send (send frame get-child 'generator) set-sv 'period period)
    (send (send frame get-child 'acceptor) set-sv 'observation observation)
    frame))

;; A time may be given as a number, or as a procedure that gives one. That may take the job.
;; A macro, so that an event costs one call less.
(define-syntax %time-for
  (syntax-rules ()
    ((_ time job)
     (let ((given time))
       (cond ((%thunk? given) (given))
             ((procedure? given) (given job))
             (else given))))))

;; The router has no phase diagram, and so reads its state through accessors.
(define %router-ports (%make-accessor 'state-ports 'state 'ports))
(define %router-choose (%make-accessor 'state-choose 'state 'choose))
(define %router-routed (%make-accessor 'state-routed 'state 'routed))
(define %router-outbox (%make-accessor 'state-outbox 'state 'outbox))

;; (stack . size), given the same for the stack as it was. That is counted afresh only if it is more than a job away.
(define (%recount counted stack)
  (cond ((null? counted) (cons stack (length stack)))
        ((eq? stack (car counted)) counted)
        ((and (pair? stack) (eq? (cdr stack) (car counted))) (cons stack (+ (cdr counted) 1)))
        ((and (pair? (car counted)) (eq? stack (cdar counted))) (cons stack (- (cdr counted) 1)))
        (else (cons stack (length stack)))))

(define (%stack-size counted stack) (cdr (%recount counted stack)))
