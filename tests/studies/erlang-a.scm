;; The call centre of the examples, in a day shift that never ends: M/M/c with impatience. With n callers present, they
;; leave at the rate min(n, c) / 4 + max(n - c, 0) / 3.
(load "call-centre.scm")
(send centre set-sv 'calls-a-minute (make-schedule '(0 50) '(0.6 3.5)))
(send centre set-sv 'roster (make-schedule '(0 80) '(4 13)))
(simulate centre 'warm-up 200 'until 8200)
(record 'queue (resource-queue (send centre get-sv 'agents)))

(define (waiting n) (max (- n 13) 0))
(define (serving n) (min n 13))
(define (weight n) (if (= n 0) 1 (* (weight (- n 1)) (/ 3.5 (+ (/ (serving n) 4) (/ (waiting n) 3))))))
(define (expectation f) (/ (apply + (map (lambda (n) (* (f n) (weight n))) (iota 80))) (apply + (map weight (iota 80)))))
(record 'theory-queue (expectation waiting))
(record 'theory-lost (/ (expectation waiting) 3 3.5))
(record 'theory-utilization (/ (expectation serving) 13))
