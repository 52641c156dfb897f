;;; Written by save-model, format 1, checksum 718635491
(define (frames:time given job)
  (cond ((not (procedure? given)) given) ((procedure-accepts? given 0) (given)) (else (given job))))
(define (frames:with-last queue job) (enqueue! queue job) queue)
(define (frames:without-first queue) (dequeue! queue) queue)
(define (frames:with-first stack job) (cons job stack))
(define-atomic shop/generator
  (inports stop)
  (outports out)
  (variables (period 1) (limit 'inf number) (start 0) (sent 0 integer))
  (phase active
    (hold (given (< sent limit)) (frames:time (if (= sent 0) start period) (+ sent 1)))
    (on stop (goto passive))
    (timeout (output out (+ sent 1)) (set! sent (+ sent 1)) (goto active)))
  (phase passive))
(define shop/generator (send shop/generator copy 'generator))
(send shop/generator set-s
  (make-state
    'sigma 'pending
    'phase 'active
    'period (lambda () (random 3))
    'limit 'inf
    'start 0
    'sent 0))
(define-atomic shop/acceptor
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
(define shop/acceptor (send shop/acceptor copy 'acceptor))
(send shop/acceptor set-s
  (make-state 'sigma 'pending 'phase 'watching 'observation 200 'limit 'inf 'seen 0))
(define-atomic shop/transducer
  (inports arrived solved stop)
  (outports out)
  (variables (arrivals 0 integer)
    (arrival-times (make-hash-table))
    (turnaround (make-tally))
    (population (make-level))
    (findings '()))
  (phase watching
    (on (arrived job)
      (set! arrivals (+ arrivals 1))
      (hash-table-set! arrival-times job (now))
      (level! population (hash-table-size arrival-times))
      (continue))
    (on (solved job)
      (given (hash-table-exists? arrival-times job))
      (tally! turnaround (- (now) (hash-table-ref arrival-times job)))
      (hash-table-delete! arrival-times job)
      (level! population (hash-table-size arrival-times))
      (continue))
    (on stop
      (set! findings
        `((arrived ,arrivals) (solved ,(stat-count turnaround)) (throughput ,(if (> (now) 0) (/ (stat-count turnaround) (now)) 0)) (turnaround ,(stat-mean turnaround)) (population ,(stat-mean population))))
      (for-each (lambda (finding) (apply record finding)) findings)
      (goto reporting)))
  (phase reporting (hold 0) (timeout (output out findings) (goto passive)))
  (phase passive))
(define shop/transducer (send shop/transducer copy 'transducer))
(send shop/transducer set-s
  (make-state
    'sigma 'pending
    'phase 'watching
    'arrivals 0
    'arrival-times (alist->hash-table '() equal?)
    'turnaround (make-tally)
    'population (make-level)
    'findings '()))
(define shop/frame (make-model digraph-models 'frame))
(send shop/frame def-inports '(in))
(send shop/frame def-outports '(out result))
(send shop/frame specify-children `(,shop/generator ,shop/acceptor ,shop/transducer))
(send shop/frame add-couple shop/generator shop/frame 'out 'out)
(send shop/frame add-couple shop/generator shop/transducer 'out 'arrived)
(send shop/frame add-couple shop/frame shop/transducer 'in 'solved)
(send shop/frame add-couple shop/frame shop/acceptor 'in 'in)
(send shop/frame add-couple shop/acceptor shop/generator 'stop 'stop)
(send shop/frame add-couple shop/acceptor shop/transducer 'stop 'stop)
(send shop/frame add-couple shop/transducer shop/frame 'out 'result)
(send shop/frame set-priority `(,shop/transducer ,shop/acceptor ,shop/generator))
(define-atomic shop/belt
  (inports in)
  (outports out)
  (variables (time 1) (held '()))
  (phase holding
    (hold (given (pair? held)) (max 0 (- (caar held) (now))))
    (on (in job)
      (set! held
        (merge held
          (list (cons (+ (now) (frames:time time job)) job))
          (lambda (a b) (< (car a) (car b)))))
      (goto holding))
    (timeout (output out (cdar held)) (set! held (cdr held)) (goto holding))))
(define shop/belt (send shop/belt copy 'belt))
(send shop/belt set-s
  (make-state 'sigma 'pending 'phase 'holding 'time (lambda () (random 120)) 'held '()))
(define shop/router (make-model atomic-models 'router))
(send shop/router def-state '(ports choose routed outbox))
(send shop/router set-ext-transfn
  (lambda (s e x)
    (let ((port (if (state-choose s) ((state-choose s) (content-value x)) (list-ref (state-ports s) (modulo (state-routed s) (length (state-ports s)))))))
      (set! (state-routed s) (+ (state-routed s) 1))
      (set! (state-outbox s)
        (cons (make-content 'port port 'value (content-value x)) (state-outbox s)))
      (hold-in 'routing 0))))
(send shop/router set-int-transfn (lambda (s) (set! (state-outbox s) '()) (passivate)))
(send shop/router set-outputfn (lambda (s) (reverse (state-outbox s))))
(send shop/router set-s
  (make-state 'sigma 'inf 'phase 'passive 'ports '(out1 out2) 'choose #f 'routed 0 'outbox '()))
(define-atomic shop/line
  (inports in done)
  (outports out)
  (variables (capacity 'inf number) (jobs (make-queue)) (next #f) (lost 0 integer))
  (phase free (on (in job) (set! next job) (goto sending)))
  (phase engaged
    (on (in job)
      (given (< (queue-length jobs) capacity))
      (set! jobs (frames:with-last jobs job))
      (continue))
    (on in else (set! lost (+ lost 1)) (continue))
    (phase sending (hold 0) (timeout (output out next) (set! next #f) (goto waiting)))
    (phase waiting
      (on done (given (= (queue-length jobs) 0)) (goto free))
      (on done
        else
        (set! next (queue-front jobs))
        (set! jobs (frames:without-first jobs))
        (goto sending)))))
(define shop/line (send shop/line copy 'line))
(send shop/line set-s
  (make-state
    'sigma 'pending
    'phase 'free
    'capacity 2
    'jobs (fold (lambda (item queue) (enqueue! queue item) queue) (make-queue) '())
    'next #f
    'lost 0))
(define-atomic shop/first-clerk
  (inports in)
  (outports out)
  (variables (service 1) (job #f) (lost 0 integer) (utilization (make-level)))
  (phase idle (on (in new) (set! job new) (level! utilization 1) (goto busy)))
  (phase busy
    (hold (frames:time service job))
    (on in (set! lost (+ lost 1)) (continue))
    (timeout (output out job) (set! job #f) (level! utilization 0) (goto idle))))
(define shop/first-clerk (send shop/first-clerk copy 'first-clerk))
(send shop/first-clerk set-s
  (make-state
    'sigma 'pending
    'phase 'idle
    'service (lambda () (random 7))
    'job #f
    'lost 0
    'utilization (make-level)))
(define-atomic shop/pile
  (inports in done)
  (outports out)
  (variables (capacity 'inf number) (jobs '()) (next #f) (lost 0 integer))
  (phase free (on (in job) (set! next job) (goto sending)))
  (phase engaged
    (on (in job)
      (given (< (length jobs) capacity))
      (set! jobs (frames:with-first jobs job))
      (continue))
    (on in else (set! lost (+ lost 1)) (continue))
    (phase sending (hold 0) (timeout (output out next) (set! next #f) (goto waiting)))
    (phase waiting
      (on done (given (= (length jobs) 0)) (goto free))
      (on done else (set! next (car jobs)) (set! jobs (cdr jobs)) (goto sending)))))
(define shop/pile (send shop/pile copy 'pile))
(send shop/pile set-s
  (make-state 'sigma 'pending 'phase 'free 'capacity 4 'jobs '() 'next #f 'lost 0))
(define-atomic shop/second-clerk
  (inports in)
  (outports out)
  (variables (service 1) (job #f) (lost 0 integer) (utilization (make-level)))
  (phase idle (on (in new) (set! job new) (level! utilization 1) (goto busy)))
  (phase busy
    (hold (frames:time service job))
    (on in (set! lost (+ lost 1)) (continue))
    (timeout (output out job) (set! job #f) (level! utilization 0) (goto idle))))
(define shop/second-clerk (send shop/second-clerk copy 'second-clerk))
(send shop/second-clerk set-s
  (make-state
    'sigma 'pending
    'phase 'idle
    'service (lambda () (random 7))
    'job #f
    'lost 0
    'utilization (make-level)))
(define-atomic shop/packer
  (inports in)
  (outports out)
  (variables (service 1) (job #f) (lost 0 integer) (utilization (make-level)))
  (phase idle (on (in new) (set! job new) (level! utilization 1) (goto busy)))
  (phase busy
    (hold (frames:time service job))
    (on in (set! lost (+ lost 1)) (continue))
    (timeout (output out job) (set! job #f) (level! utilization 0) (goto idle))))
(define shop/packer (send shop/packer copy 'packer))
(send shop/packer set-s
  (make-state
    'sigma 'pending
    'phase 'idle
    'service (lambda () (random 3))
    'job #f
    'lost 0
    'utilization (make-level)))
(make-pair digraph-models 'shop)
(send shop def-inports '())
(send shop def-outports '(result))
(send shop specify-children
  `(,shop/frame ,shop/belt ,shop/router ,shop/line ,shop/first-clerk ,shop/pile ,shop/second-clerk ,shop/packer))
(send shop add-couple shop/frame shop/belt 'out 'in)
(send shop add-couple shop/belt shop/router 'out 'in)
(send shop add-couple shop/router shop/line 'out1 'in)
(send shop add-couple shop/line shop/first-clerk 'out 'in)
(send shop add-couple shop/first-clerk shop/line 'out 'done)
(send shop add-couple shop/router shop/pile 'out2 'in)
(send shop add-couple shop/pile shop/second-clerk 'out 'in)
(send shop add-couple shop/second-clerk shop/pile 'out 'done)
(send shop add-couple shop/first-clerk shop/packer 'out 'in)
(send shop add-couple shop/second-clerk shop/packer 'out 'in)
(send shop add-couple shop/packer shop/frame 'out 'in)
(send shop add-couple shop/frame shop 'result 'result)
