;;; A buffer as a phase diagram, checked and expanded into its state graph
;;;
;;; The model BUFFER of Fig. 5 in Song's paper on structured DEVS. It counts the jobs that wait, and sends one on
;;; whenever the processor is free. The script runs it in front of a processor, and prints the start of Fig. 6.

(define-atomic buffer
  (inports in done)
  (outports out)
  (variables (processor 'free (enum free busy)) (waiting 0 integer) (send-time 1 number))
  (phase wait
    (invariant (or (zero? waiting) (eq? processor 'busy)))
    (on in (given (eq? processor 'free)) (set! waiting (+ waiting 1)) (goto send))
    (on in else (set! waiting (+ waiting 1)) (continue))
    (on done (given (positive? waiting)) (set! processor 'free) (goto send))
    (on done else (set! processor 'free) (goto wait)))
  (phase send
    (invariant (and (positive? waiting) (eq? processor 'free)))
    (hold send-time)
    (on in (set! waiting (+ waiting 1)) (continue))
    (timeout (output out) (set! waiting (- waiting 1)) (set! processor 'busy) (goto wait))))

(define-atomic processor
  (inports in)
  (outports done)
  (phase free (on in (goto busy)))
  (phase busy (hold 4) (timeout (output done) (goto free))))

(define-coupled server
  (inports in)
  (outports done)
  (components buffer processor)
  (couple (server in) (buffer in))
  (couple (buffer out) (processor in))
  (couple (processor done) (buffer done))
  (couple (processor done) (server done)))

(define r (make-root server))
(send r on-output (lambda (time port value) (writeln "a job is done at " time)))
(for-each (lambda (time) (send r run-until time) (send r inject 'in 'job)) '(0 2 3))
(restart r)

;; The count has no bound, so both searches stop at their limits, and say so.
(writeln "violations: " (send buffer check-proper (parameter 'states 100)))
(define graph (cdr (send buffer devs-graph 6)))
(for-each (lambda (state) (apply format #t "state ~a: ~a for ~a, ~a~%" state)) (cdr (assq 'states graph)))
(for-each (lambda (edge) (apply format #t "~a -> ~a ~a~%" edge)) (cdr (assq 'edges graph)))
