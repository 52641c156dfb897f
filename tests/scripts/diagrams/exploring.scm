(define (show model . limit)
  (writeln (send model get-name) ":")
  (for-each (lambda (violation) (format #t "  ~a after ~a: ~a~%" (car violation) (caddr violation) (cadr violation)))
            (if (null? limit) (send model check-proper) (send model check-proper (car limit)))))

(define-atomic counter
  (inports up)
  (variables (n 0))
  (phase counting
    (on up (given (< n 5)) (display "noise") (rand 1) (set! n (+ n 1)) (continue))
    (on up (given (> n 3)) (goto full)))
  (phase full))
(show counter)
(show counter 3)
(writeln (send counter get-vals '(phase n)) " " (randgt 1))

(define-atomic sorter
  (inports (in number))
  (variables (limit 17.5))
  (phase a (on (in x) (given (<= x limit)) (continue)) (on (in x) (given (>= x limit)) (continue))))
(show sorter)

(define-atomic late
  (inports press)
  (phase a (on press (given (< e 8)) (continue)) (on press (given (> e 7)) (goto a))))
(show late)

(define-atomic timers
  (inports (set (range 0 4)))
  (outports x y)
  (variables (n 0))
  (phase a (invariant (<= n 1)) (on (set k) (set! n k) (goto b)))
  (phase b
    (invariant (< 0 n 5))
    (hold (given (<= n 3)) 1)
    (hold (given (>= n 3)) 2)
    (timeout (given (< n 3)) (output x) (set! n 0) (goto a))
    (timeout (given (= n 2)) (output y) (goto a))))
(show timers)

;; Proper: sub-phases share an invariant, and made-up values do not suit the port with no type.
(define-structure job size)
(define-atomic shop
  (inports in (urgent boolean))
  (variables (size 0 integer) (queue (make-queue)))
  (phase open
    (invariant (>= size 0))
    (on (in job) (set! size (job-size job)) (continue))
    (phase calm (on (urgent is) (given is) (goto rushed)))
    (phase rushed (hold (random-exponential 1)) (timeout (goto calm)))))
(show shop)
(define graph (send shop devs-graph))
(writeln (devs-graph? graph) " " (devs-graph? '(1)) " " (assq 'complete (cdr graph)) " " (assq 'edges (cdr graph)))

(define-type job job?)
(define-atomic store
  (inports (in job))
  (variables (jobs '()))
  (phase a
    (on (in job) (given (< (length jobs) 3)) (set! jobs (cons job jobs)) (continue))
    (on in (given (> (length jobs) 1)) (continue))))
(show store)

(define-atomic divider
  (inports (in integer))
  (phase a (on (in n) (quotient 1 n) (continue))))
(show divider)

(make-pair atomic-models 'plain)
(send plain check-proper)
