;;; Little's law in the findings, with two sources that number their jobs alike, lost jobs and a warm-up.
(load "parts/common.scm")

;; The sources send at random times from 0 to 400 and from 1000 to 2000, so the shop is empty at 900 and at 3000.
(define-atomic source
  (outports out)
  (variables (sent 0))
  (phase on
    (hold (given (< (now) 2000)) (+ (random-exponential 2) (if (< 400 (now) 1000) 600 0)))
    (timeout (output out (modulo sent 3)) (set! sent (+ sent 1)) (goto on))))

(define (shop-with buffer)
  (define-coupled shop
    (components (one source) (two source) (line buffer 'capacity 2)
                (clerk processor 'service (lambda () (random-exponential 1)))
                (end acceptor 'observation 3000) (meter transducer))
    (couple (one out) (line in)) (couple (one out) (meter arrived))
    (couple (two out) (line in)) (couple (two out) (meter arrived))
    (couple (line out) (clerk in)) (couple (clerk out) (line done)) (couple (clerk out) (meter solved))
    (couple (line lost) (meter lost)) (couple (end stop) (meter stop)))
  shop)

(define (check name buffer warm-up . options)
  (let* ((shop (shop-with buffer))
         (meter (send shop get-child 'meter))
         (line (send shop get-child 'line))
         (root (apply make-root shop options)))
    (send root run-until 900)
    (let ((lost-before (send line get-sv 'lost)))
      (warm-up meter)
      (restart root)
      (let ((lost (- (send line get-sv 'lost) lost-before))
            (product (* (finding meter 'throughput) (finding meter 'turnaround))))
        (writeln name ": some lost " (> lost 100)
                 ", arrived = solved + lost " (= (finding meter 'arrived) (+ (finding meter 'solved) lost))
                 ", throughput since 900 " (= (finding meter 'throughput) (/ (finding meter 'solved) 2100))
                 ", population = throughput * turnaround " (< (abs (- (finding meter 'population) product)) 1e-9))))))

(define (no-reset meter) #f)
(check "fifo, warm-up" fifo-buffer no-reset 'seed 1 'warm-up 900)
(check "lifo, warm-up" lifo-buffer no-reset 'seed 2 'warm-up 900)
(check "parallel" fifo-buffer no-reset 'seed 3 'warm-up 900 'mode 'parallel)
(check "stat-reset!" fifo-buffer (lambda (meter) (stat-reset! (send meter get-sv 'turnaround))) 'seed 4)
