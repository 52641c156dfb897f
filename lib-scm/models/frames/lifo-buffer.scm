;;; Ready models

;;> Like `fifo-buffer`, but hands on the newest job first. Its `jobs` are a list, with that one in front.
(define-atomic lifo-buffer
  (inports in done)
  (outports out lost)
  (variables (capacity 'inf number) (jobs '()) (next #f) (lost 0 integer) (%unsent '()) (%counted '()))
  ;; The receiver is free. Jobs wait here only if the buffer starts with them, and the first goes before a newcomer.
  (phase free
    (hold (given (not (and (null? %unsent) (null? jobs)))) 0)
    (on (in job) (given (null? jobs)) (set! next job) (goto sending))
    (on (in job) else
        (set! next (car jobs))
        (set! jobs (cdr jobs))
        (cond ((< (length jobs) capacity) (set! jobs (cons job jobs)))
              (else (set! lost (+ lost 1)) (set! %unsent (%lose %unsent job))))
        (goto sending))
    (timeout (given (not (null? %unsent)))
             (output lost (queue-front %unsent))
             (set! %unsent (%without-first-unsent %unsent))
             (goto free))
    (timeout (given (and (null? %unsent) (pair? jobs))) (set! next (car jobs)) (set! jobs (cdr jobs)) (goto sending))
    (timeout else (goto free)))
  ;; Each edge that needs the size of the stack, or changes it, brings %counted up to date.
  (phase engaged
    (on (in job)
        (cond ((< (%stack-size %counted jobs) capacity) (set! jobs (cons job jobs)))
              (else (set! lost (+ lost 1)) (set! %unsent (%lose %unsent job))))
        (set! %counted (%recount %counted jobs))
        (continue))
    (phase sending
      (hold 0)
      (timeout (output out next) (set! next #f) (goto waiting)))
    (phase waiting
      (hold (given (not (null? %unsent))) 0)
      (on (in job)
          (cond ((< (%stack-size %counted jobs) capacity) (set! jobs (cons job jobs)))
                (else (set! lost (+ lost 1)) (set! %unsent (%lose %unsent job))))
          (set! %counted (%recount %counted jobs))
          (goto waiting))
      (on done (given (null? jobs)) (goto free))
      (on done else (set! next (car jobs)) (set! jobs (cdr jobs)) (set! %counted (%recount %counted jobs)) (goto sending))
      (timeout (output lost (queue-front %unsent)) (set! %unsent (%without-first-unsent %unsent)) (goto waiting)))))

(%set-property! lifo-buffer 'indexes '(%counted))
