;; Parts for the kinds in models.scm, and a bench that gives any of them its jobs and keeps its answer.
(use-library 'frames)

;; The ports of `it`.
(define in 'in)
(define out 'out)

;; Sums stay below 10, so that `devs check` has few states to search.
(define (plus a b) (modulo (+ a b) 10))

;; It works on a job for that long, and then sends the sum of its jobs.
(define-atomic adder
  (inports in) (outports out)
  (variables (job 0) (sum 0))
  (phase idle (on (in value) (set! job value) (set! sum (plus sum value)) (goto busy)))
  (phase busy (hold job) (timeout (output out sum) (goto idle))))

;; One unit of time after a job, it sends the sum of its jobs and of the news that it had by then.
(define-atomic relay
  (inports in news) (outports out)
  (variables (sum 0) (answer 0))
  (phase idle
    (on (in value) (set! sum (plus sum value)) (set! answer sum) (goto busy))
    (on (news value) (set! sum (plus sum value)) (continue)))
  (phase busy
    (hold 1)
    (on (news value) (set! sum (plus sum value)) (continue))
    (timeout (output out answer) (goto idle))))

(define (ready name . settings)
  (let ((model (send (ready-model name) copy 'it)))
    (send model set-pairs settings)
    model))

(define-processes feeder
  (outports job)
  (variables (first (parameter 'start 1)))
  (start (wait first) (output job 2) (wait 4) (output job 3)))

(define-processes ear
  (inports sound)
  (variables (heard '()))
  (on (sound value) (set! heard (cons (list (now) value) heard)))
  (results (answer (in-words heard))))

(define (in-words events)
  (define (short value) (if (number? value) (/ (exact (round (* value 1000))) 1000) value))
  (string-join (sort (map (lambda (event) (format #f "~a" (map short event))) events) string<?)))

(define (bench-for model)
  (let ((bench (make-model digraph-models 'bench))
        (feeder (send feeder copy 'feeder))
        (ear (send ear copy 'ear)))
    (send bench specify-children (list feeder model ear))
    (send bench add-couple feeder model 'job in)
    (send bench add-couple model ear out 'sound)
    bench))

(define (finish root)
  (send root run-until 10)
  (writeln (cdr (assq 'answer (send root get-results)))))

(define (try model . options) (finish (apply make-root (bench-for model) options)))
