;;; A model of processes as a member, in a network, compared, saved as source, retrieved and replicated.
(use-library 'frames)
(define (scaled time) (* 2 time))
(define-processes wash
  (inports in) (outports out)
  (variables (bays 1) (time 1) (done 0))
  (resources (bay bays))
  (define (finish! car) (set! done (+ done 1)) (output out car))
  (on (in car) (using (bay) (wait (scaled time))) (finish! car))
  (results (wait (resource-waits bay))))
(define (outputs-of model inputs . options)
  (let ((root (apply make-root model options)) (seen '()))
    (send root on-output (lambda (time port value) (set! seen (cons (list time value) seen))))
    (for-each (lambda (input) (send root inject 'in input)) inputs)
    (restart root)
    (reverse seen)))

;; Each member has resources of its own.
(for-each (lambda (mode)
            (let ((row (make-broadcast (send wash make-class 'washes))))
              (send row make-members 'w 2)
              (writeln mode " " (outputs-of row '(a b) 'mode mode))))
          '(classic parallel))

;; One that moves to another network in mid-wait takes the rest of its waits along.
(define-executive boss
  (variables (hand #f))
  (phase hiring (hold 10)
    (timeout (set! hand (send wash copy 'hand))
             (send (this-model) add-model hand)
             (send (this-model) link (this-model) 'job hand 'in)
             (send (this-model) link hand 'out (send (this-model) get-network) 'out)
             (goto feeding)))
  (outports job)
  (phase feeding (hold 1) (timeout (output job 'first) (output job 'second) (goto watching)))
  (phase watching (hold 1) (timeout (send (this-model) remove-model hand) (goto resting)))
  (phase resting (hold 100)
    (timeout (send (this-model) add-model hand)
             (send (this-model) link hand 'out (send (this-model) get-network) 'out)
             (goto done)))
  (phase done))
(send (make-pair network-models 'firm) set-executive boss)
(writeln "network " (outputs-of firm '()) " " (stat-max (resource-waits (send (send boss get-sv 'hand) get-sv 'bay))))

(define-processes other (inports in) (outports out) (on (in car) (output out car)))
(writeln "isomorphic " (send wash isomorphic? (send wash copy 'twin)) " " (send wash isomorphic? other))

(send wash set-sv 'bays 2)
(save-model wash)
(define (scaled time) (error "this was to be replaced"))
(load "mbase/wash.scm")
(writeln "loaded " (outputs-of (send wash copy 'again) '(a b c)))

(make-entstr 'street)
(add-item e:street asp 'parts)
(set-current-item e:street 'parts)
(add-item e:street ent 'wash)
(add-couple e:street 'street 'wash 'in 'in)
(add-couple e:street 'wash 'street 'out 'out)
(writeln "transformed " (outputs-of (transform (prune e:street '())) '(a b c)))

;; An input at the very end of a patience still serves, in parallel mode.
(define-processes listener
  (inports in) (stores (letters))
  (on (in letter) (put letters letter))
  (start (writeln "heard " (within 3 (get letters)))))
(define-coupled post
  (components listener (writer generator 'period 3 'limit 2 'sigma 3))
  (couple (writer out) (listener in)))
(simulate post 'mode 'parallel)

;; A test is tried again when a variable is set from outside.
(define-processes gate (variables (open #f)) (start (wait-for open) (writeln "open at " (now))))
(define root (simulate gate 'until 7))
(send gate set-sv 'open #t)
(restart root)

;; A warm state goes on as it would have, or on other numbers if it is given another seed.
(define-processes dice (variables (sum 0)) (arrivals 1 (wait 2) (set! sum (+ sum (random 1.0)))))
(define warm (simulate dice 'until 5.5))
(send dice save-all-state "dice.state")
(send warm run-until 7)
(define (resumed-sum . options)
  (let ((model (send dice copy 'dice)))
    (send model resume-all-state "dice.state")
    (apply simulate model 'until 7 options)
    (send model get-sv 'sum)))
(writeln "seeds " (map (lambda (sum) (= sum (send dice get-sv 'sum))) (list (resumed-sum) (resumed-sum 'seed 1))))

(define-processes mm1
  (resources (server 1))
  (arrivals (random-exponential 2) (using (server) (wait (random-exponential 1))))
  (results (busy (resource-utilization server))))
(let ((interval (stat-interval (cdr (assq 'busy (replicate mm1 40 'until 2000))))))
  (writeln "replicated " (< 0.48 (first interval) 0.5 (second interval) 0.52)))
