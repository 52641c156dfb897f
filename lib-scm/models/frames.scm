;;; Ready models
;;;
;;; (use-library 'frames) defines these for the user. Take copies, and set their variables:
;;;   (components (source generator 'period 10) (server processor 'service (lambda (job) (random-exponential 5))))

;; A time may be given as a number, or as a procedure that gives one. That may take the job.
(define (frames:time given job)
  (cond ((not (procedure? given)) given)
        ((procedure-accepts? given 0) (given))
        (else (given job))))

;; Sends the jobs 1, 2, 3 and so on, the first at once, until it has sent `limit` or is stopped.
(define-atomic generator
  (inports stop)
  (outports out)
  (variables (period 1) (limit 'inf number) (start 0) (sent 0 integer))
  (phase active
    (hold (given (< sent limit)) (frames:time (if (= sent 0) start period) (+ sent 1)))
    (on stop (goto passive))
    (timeout (output out (+ sent 1)) (set! sent (+ sent 1)) (goto active)))
  (phase passive))

;; Says stop when the time of observation is over, or when `limit` jobs have come in.
(define-atomic acceptor
  (inports in)
  (outports stop)
  (variables (observation 'inf) (limit 'inf number) (seen 0 integer))
  (phase watching
    (hold (frames:time observation #f))
    (on in (given (< (+ seen 1) limit)) (set! seen (+ seen 1)) (continue))
    (on in else (set! seen (+ seen 1)) (goto satisfied))
    (timeout (output stop) (goto passive)))
  (phase satisfied (hold 0) (timeout (output stop) (goto passive)))
  (phase passive))

;; Matches solved jobs with arrived ones. When it is stopped, it records its findings and sends them as a list.
(define-atomic transducer
  (inports arrived solved stop)
  (outports out)
  (variables (arrivals 0 integer) (arrival-times (make-hash-table)) (turnaround (make-tally)) (population (make-level))
             (findings '()))
  (phase watching
    (on (arrived job)
        (set! arrivals (+ arrivals 1))
        (hash-table-set! arrival-times job (now))
        (level! population (hash-table-size arrival-times))
        (continue))
    (on (solved job) (given (hash-table-exists? arrival-times job))
        (tally! turnaround (- (now) (hash-table-ref arrival-times job)))
        (hash-table-delete! arrival-times job)
        (level! population (hash-table-size arrival-times))
        (continue))
    (on stop
        (set! findings `((arrived ,arrivals)
                         (solved ,(stat-count turnaround))
                         (throughput ,(if (> (now) 0) (/ (stat-count turnaround) (now)) 0))
                         (turnaround ,(stat-mean turnaround))
                         (population ,(stat-mean population))))
        (for-each (lambda (finding) (apply record finding)) findings)
        (goto reporting)))
  (phase reporting (hold 0) (timeout (output out findings) (goto passive)))
  (phase passive))

;; A buffer hands a job to its receiver whenever that is free, and the receiver says when it is done.
;; A job that finds `capacity` others waiting is lost.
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
(frames:define-buffer fifo-buffer (make-queue) frames:with-last queue-length queue-front frames:without-first)

(define (frames:with-first stack job) (cons job stack))
(frames:define-buffer lifo-buffer '() frames:with-first length car cdr)

;; Serves one job at a time. One that comes meanwhile is lost, so a buffer usually stands in front.
(define-atomic processor
  (inports in)
  (outports out)
  (variables (service 1) (job #f) (lost 0 integer) (utilization (make-level)))
  (phase idle
    (on (in new) (set! job new) (level! utilization 1) (goto busy)))
  (phase busy
    (hold (frames:time service job))
    (on in (set! lost (+ lost 1)) (continue))
    (timeout (output out job) (set! job #f) (level! utilization 0) (goto idle))))

;; Holds any number of jobs, each for its own time. `held` is a list of (time-due . job), the earliest first.
(define-atomic delay
  (inports in)
  (outports out)
  (variables (time 1) (held '()))
  (phase holding
    (hold (given (pair? held)) (max 0 (- (caar held) (now))))
    (on (in job)
        (set! held (merge held (list (cons (+ (now) (frames:time time job)) job)) (lambda (a b) (< (car a) (car b)))))
        (goto holding))
    (timeout (output out (cdar held)) (set! held (cdr held)) (goto holding))))

;; Passes each job on at once, on the port that (choose job) gives, or else on each of `ports` in turn.
(make-pair atomic-models 'router)
(send router def-state '(ports choose routed outbox))
(send router set-pairs '((ports (out1 out2)) (choose #f) (routed 0)))
(send router set-ext-transfn
      (lambda (s e x)
        (let ((port (if (state-choose s)
                        ((state-choose s) (content-value x))
                        (list-ref (state-ports s) (modulo (state-routed s) (length (state-ports s)))))))
          (set! (state-routed s) (+ (state-routed s) 1))
          (set! (state-outbox s) (cons (make-content 'port port 'value (content-value x)) (state-outbox s)))
          (hold-in 'routing 0))))
(send router set-outputfn (lambda (s) (reverse (state-outbox s))))
(send router set-int-transfn (lambda (s) (set! (state-outbox s) '()) (passivate)))

;; Sends jobs on `out`, takes them back on `in`, and in the end sends the transducer's findings on `result`.
(define-coupled experimental-frame
  (inports in)
  (outports out result)
  (components generator acceptor transducer)
  (couple (generator out) (experimental-frame out))
  (couple (generator out) (transducer arrived))
  (couple (experimental-frame in) (transducer solved))
  (couple (experimental-frame in) (acceptor in))
  (couple (acceptor stop) (generator stop))
  (couple (acceptor stop) (transducer stop))
  (couple (transducer out) (experimental-frame result))
  (priority transducer acceptor generator))

;; A copy of the frame, whose generator has this period and whose acceptor this time of observation.
(define (make-frame name period observation)
  (let ((frame (send experimental-frame copy name)))
    (send (send frame get-child 'generator) set-sv 'period period)
    (send (send frame get-child 'acceptor) set-sv 'observation observation)
    frame))
