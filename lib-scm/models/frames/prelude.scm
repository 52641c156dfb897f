;;; Helpers for models of your own
;;;
;;; (use-library 'frames) loads this file as the user's code, so that save-model can write it out with the models that
;;; use it. No ready model does, but programs that were written for version 0.1 may.

;; A time may be given as a number, or as a procedure that gives one. That may take the job.
(define (frames:time given job)
  (cond ((not (procedure? given)) given)
        ((procedure-accepts? given 0) (given))
        (else (given job))))

;; Defines a buffer like fifo-buffer, given an empty store of jobs and the procedures that work on one. It only counts
;; the jobs that it loses.
(define-syntax frames:define-buffer
  (syntax-rules ()
    ((_ name empty add size first remove-first)
     (define-atomic name
       (inports in done)
       (outports out)
       (variables (capacity 'inf number) (jobs empty) (next #f) (lost 0 integer))
       (phase free
         (on (in job) (set! next job) (goto sending)))
       (phase engaged
         (on (in job) (given (< (size jobs) capacity)) (set! jobs (add jobs job)) (continue))
         (on in else (set! lost (+ lost 1)) (continue))
         (phase sending
           (hold 0)
           (timeout (output out next) (set! next #f) (goto waiting)))
         (phase waiting
           (on done (given (= (size jobs) 0)) (goto free))
           (on done else (set! next (first jobs)) (set! jobs (remove-first jobs)) (goto sending))))))))

(define (frames:with-last queue job) (enqueue! queue job) queue)
(define (frames:without-first queue) (dequeue! queue) queue)
(define (frames:with-first stack job) (cons job stack))
