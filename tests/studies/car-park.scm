;; M/G/infinity, fed by two sources that number their cars alike: the number of cars is Poisson.
(use-library 'frames)
(define-coupled park
  (components (north generator 'period (lambda () (random-exponential 1)))
              (south generator 'period (lambda () (random-exponential 2)))
              (bays delay 'time (lambda () (random-uniform 2 18)))
              (clock acceptor 'observation 1600)
              (meter transducer))
  (couple (north out) (bays in)) (couple (north out) (meter arrived))
  (couple (south out) (bays in)) (couple (south out) (meter arrived))
  (couple (bays out) (meter solved))
  (couple (clock stop) (meter stop)))
(simulate park 'warm-up 100 'until 1600 'mode 'parallel)
(record 'variance (stat-variance (send (send park get-child 'meter) get-sv 'population)))

(record 'theory-throughput 1.5)
(record 'theory-turnaround 10)
(record 'theory-population 15)
;; The variance over a run of length T falls short by that of the run's mean: the rate times E[stay^2], over T.
(record 'theory-variance (- 15 (/ (* 1.5 (+ 100 (/ 256 12))) 1500)))
