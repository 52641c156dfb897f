;; M/M/1 with room for three, at a load of 1.25. The chance of n jobs is in proportion to 1.25^n.
(use-library 'frames)
(define frame (make-frame 'frame (lambda () (random-exponential 0.8)) 2200))
(define-coupled shop
  (components frame (line fifo-buffer 'capacity 2) (clerk processor 'service (lambda () (random-exponential 1))))
  (couple (frame out) (line in)) (couple (line out) (clerk in)) (couple (line lost) (frame lost))
  (couple (clerk out) (line done)) (couple (clerk out) (frame in)))
(simulate shop 'warm-up 200 'until 2200)
(record 'utilization (send (send shop get-child 'clerk) get-sv 'utilization))

(define (chance n) (/ (expt 1.25 n) (apply + (map (lambda (k) (expt 1.25 k)) (iota 4)))))
(define population (apply + (map (lambda (n) (* n (chance n))) (iota 4))))
(define throughput (* 1.25 (- 1 (chance 3))))
(record 'theory-arrived 2500)
(record 'theory-solved (* 2000 throughput))
(record 'theory-throughput throughput)
(record 'theory-population population)
(record 'theory-turnaround (/ population throughput))
(record 'theory-utilization (- 1 (chance 0)))
