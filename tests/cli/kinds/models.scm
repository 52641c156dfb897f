;; Each kind of model, and its answer: the (time value) of its outputs until time 10, if it gets the job 2 at time 1 and
;; the job 3 at time 5. Each section is a program of its own, after bench.scm, and defines `it`.

;;; atomic: (3 2) (8 5)
(make-pair atomic-models 'it)
(send it def-state '(sum))
(send it set-sv 'sum 0)
(send it set-ext-transfn (lambda (s e x) (set! (state-sum s) (+ (state-sum s) (content-value x)))
                                         (hold-in 'busy (content-value x))))
(send it set-outputfn (lambda (s) (make-content 'port 'out 'value (state-sum s))))

;;; parallel atomic: (3 2) (8 5)
(make-pair parallel-models 'it)
(send it def-state '(sum))
(send it set-sv 'sum 0)
(send it set-ext-transfn (lambda (s e bag) (set! (state-sum s) (+ (state-sum s) (content-value (car bag))))
                                           (hold-in 'busy (content-value (car bag)))))
(send it set-outputfn (lambda (s) (list (make-content 'port 'out 'value (state-sum s)))))

;;; phase diagram: (3 2) (8 5)
(send adder make-new 'it)

;;; continuous diagram: (1.693 2) (6.099 3)
;; The job x decays to 1 in the time log x.
(define-atomic it
  (inports in) (outports out)
  (variables (job 0))
  (continuous (x 0))
  (phase idle (on (in value) (set! job value) (set! x value) (goto decaying)))
  (phase decaying (rate x (- x)) (when (< x 1) (output out job) (goto idle))))

;;; processes: (6 2) (9 5)
;; The second job waits for the first.
(define-processes it
  (inports in) (outports out)
  (variables (sum 0))
  (resources (clerk 1))
  (on (in job) (using (clerk) (wait (- 9 job job)) (set! sum (+ sum job)) (output out sum))))

;;; FMI unit: (0 1) (4 7) (5 9) (8 18)
;; With no outflow, the level is 1 and the integral of the inflow.
(make-fmu 'it "cistern.fmu" 'step 4 'k 0)
(define in 'inflow)
(define out 'level)

;;; ready generator: (0 1) (0.4 2) (0.8 3)
(define it (ready 'generator '(period 0.4)))
(define in 'stop)

;;; ready buffer: (1 2)
(define it (ready 'fifo-buffer))

;;; ready stack: (1 2)
(define it (ready 'lifo-buffer))

;;; ready acceptor: (5 ())
(define it (ready 'acceptor '(limit 2)))
(define out 'stop)

;;; ready frame: (0 1) (0.4 2) (0.8 3)
(define it (make-frame 'it 0.4 20))
(send (send it get-child 'acceptor) set-sv 'limit 1)

;;; ready processor: (5.5 2)
(define it (ready 'processor '(service 4.5)))

;;; ready delay: (5.5 2) (9.5 3)
(define it (ready 'delay '(time 4.5)))

;;; ready router: (5 3)
(define it (ready 'router '(ports (other out))))

;;; ready station: (5.4 2) (9.8 3)
(define it (ready 'station '(service 4.4)))

;;; forward model: (3 2) (8 3)
(make-pair forward-models 'it)
(send it set-s (make-state 'sigma 'inf 'phase 'idle 'interpreter-phase 'test-condition))
(send it add-ext-activities (list (make-activity 'condition #t
                                                 'action '(hold-in 'busy (content-value x))
                                                 'after-output '(make-content 'port 'out 'value (content-value x)))))
(send it add-int-activities (list (make-activity 'condition #t 'action '(passivate-in 'idle))))

;;; table model: (3 ()) (8 ())
(make-pair table-models 'it)
(send it set-s (make-state 'sigma 'inf 'phase 'new 'stab (make-stab) 'gtab (make-gtab)))
(for-each (lambda (row) (send it assert row))
          '((new in quick () () 2 1) (quick () used out 2 inf ()) (used in slow () () 3 1) (slow () new out 3 inf ())))

;;; digraph: (4 2) (9 5)
(define-coupled it
  (inports in) (outports out)
  (components adder (echo delay 'time 1))
  (couple (it in) (adder in))
  (couple (adder out) (echo in))
  (couple (echo out) (it out)))

;;; broadcast: (2 2) (2 2) (2 2) (6 9) (6 9) (6 9)
;; Each relay adds what the others have sent to its next answer.
(make-pair broadcast-models 'it)
(send it set-init-cell relay)
(send it make-members 'm 3)
(send it add-port-pair 'out 'news)

;;; hypercube: (2 2) (2 2) (2 2) (2 2) (6 9) (6 9) (6 9) (6 9)
(make-pair hypercube-models 'it)
(send it set-init-cell relay)
(send it make-members 'm 2)
(send it add-port-pair 'out 'news)

;;; cell space: (2 2) (2 2) (6 5) (6 7)
(make-pair cellular-models 'it)
(send it set-init-cell relay)
(send it make-init-active-cells 'm '((0 1)))
(send it set-infl-origin '((1)))
(send it add-port-pair 'out 'news)

;;; own topology: (2 2) (2 2) (6 5) (6 7)
(define-class chain-models (mixins kernel-models))
(define-method (chain-models get-influencees) (member) (filter-map get-member (list (+ (get-member-number member) 1))))
(make-pair chain-models 'it)
(send it set-init-cell relay)
(send it make-kernel-members 'm 2)
(send it add-port-pair 'out 'news)

;;; tree: (3 2) (3 2) (7 7) (7 7)
;; Only the root hears the jobs, and only its two leaves answer.
(make-pair tree-models 'it)
(send it set-init-cell relay)
(send it make-members 'm 1 2)
(send it set-ext-inp-coup 'root-only)
(send it set-ext-out-coup 'all-leaves)
(send it add-port-pair 'all-children 'out 'in)

;;; controlled model: (2 2) (6 3)
(define-atomic dispatcher
  (inports in out) (outports out work)
  (variables (influencees '(m1)) (job 0))
  (phase idle (on (in value) (set! job value) (goto handing)) (on (out sum) (set! job sum) (goto telling)))
  (phase handing (hold 0) (timeout (output work job) (goto idle)))
  (phase telling (hold 0) (timeout (set! influencees '()) (goto told)))
  (phase told (hold 0) (timeout (output out job) (set! influencees '(m0)) (goto idle))))
(make-pair controlled-models 'it)
(send it set-init-cell relay)
(send it set-controller dispatcher)
(send it make-members 'm 2)
(send it add-port-pair 'work 'in)

;;; network: (3 2) (8 3)
;; Each job gets a new adder.
(define-executive boss
  (inports in) (outports work)
  (variables (job 0))
  (phase idle
    (on (in value)
        (let ((me (this-model)))
          (for-each (lambda (old) (send me remove-model old)) (send me models))
          (let ((hand (send me add-model (send adder copy 'hand))))
            (send me link me 'work hand 'in)
            (send me link hand 'out (send me get-network) 'out)))
        (set! job value)
        (goto handing)))
  (phase handing (hold 0) (timeout (output work job) (goto idle))))
(make-pair network-models 'it)
(send it set-executive boss)
(send boss link it 'in boss 'in)
