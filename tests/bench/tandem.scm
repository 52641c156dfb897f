;;; A line of M/M/1 queues, with random draws, and with a list as each job.
(define size (parameter 'size 100))
(define steps (parameter 'steps 2000000))

(define-atomic source
  (outports out)
  (variables (serial 0))
  (phase active
    (hold (random-exponential 1))
    (timeout (output out (list serial (now) 0)) (set! serial (+ serial 1)) (goto active))))

(define-atomic station
  (inports in)
  (outports out)
  (variables (jobs (make-queue)))
  (phase idle (on (in job) (enqueue! jobs job) (goto busy)))
  (phase busy
    (hold (given (not (queue-empty? jobs))) (random-exponential 0.8))
    (on (in job) (given (queue-empty? jobs)) (enqueue! jobs job) (goto busy))
    (on (in job) else (enqueue! jobs job) (continue))
    (timeout (output out (let ((job (queue-front jobs))) (list (car job) (cadr job) (+ (caddr job) 1))))
             (dequeue! jobs)
             (goto busy))))

(define models (cons source (map (lambda (i) (send station copy (symbol-append 's i))) (iota size))))
(make-pair digraph-models 'line)
(send line specify-children models)
(for-each (lambda (from to) (send line add-couple from to 'out 'in)) models (cdr models))
(load "timing.scm")
(time-run (make-root line) (lambda (root) (send root run-steps steps)))
