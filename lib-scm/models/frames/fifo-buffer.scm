;;; Ready models

;;> Hands the oldest of its `jobs`, a queue, to its receiver on `out`, and the next whenever that says `done`. A job on
;;> `in` that finds `capacity` others waiting is counted in `lost`, and sent on the port `lost` if that is coupled.
(define-atomic fifo-buffer
  (inports in done)
  (outports out lost)
  (variables (capacity 'inf number) (jobs (make-queue)) (next #f) (lost 0 integer) (%unsent '()))
  ;; The receiver is free. Jobs wait here only if the buffer starts with them, and they go before a newcomer.
  (phase free
    (hold (given (not (and (null? %unsent) (queue-empty? jobs)))) 0)
    (on (in job) (given (queue-empty? jobs)) (set! next job) (goto sending))
    (on (in job) else
        (set! next (dequeue! jobs))
        (cond ((< (queue-length jobs) capacity) (enqueue! jobs job))
              (else (set! lost (+ lost 1)) (set! %unsent (%lose %unsent job))))
        (goto sending))
    (timeout (given (not (null? %unsent)))
             (output lost (queue-front %unsent))
             (set! %unsent (%without-first-unsent %unsent))
             (goto free))
    (timeout (given (and (null? %unsent) (not (queue-empty? jobs)))) (set! next (dequeue! jobs)) (goto sending))
    (timeout else (goto free)))
  (phase engaged
    (on (in job) (given (< (queue-length jobs) capacity)) (enqueue! jobs job) (continue))
    (on (in job) else (set! lost (+ lost 1)) (set! %unsent (%lose %unsent job)) (continue))
    (phase sending
      (hold 0)
      (timeout (output out next) (set! next #f) (goto waiting)))
    (phase waiting
      (hold (given (not (null? %unsent))) 0)
      (on (in job) (given (< (queue-length jobs) capacity)) (enqueue! jobs job) (continue))
      (on (in job) else (set! lost (+ lost 1)) (set! %unsent (%lose %unsent job)) (goto waiting))
      (on done (given (queue-empty? jobs)) (goto free))
      (on done else (set! next (dequeue! jobs)) (goto sending))
      (timeout (output lost (queue-front %unsent)) (set! %unsent (%without-first-unsent %unsent)) (goto waiting)))))
