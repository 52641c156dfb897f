;; A store has Poisson demand of 3 a day, and loses what it cannot serve. Each midnight it is filled up to 4.
(define-atomic customers
  (outports demand)
  (phase coming (hold (random-exponential 8)) (timeout (output demand) (goto coming))))

(define-atomic store
  (inports demand) (outports turned-away)
  (variables (stock (make-level 4)) (sold (make-tally)))
  (phase open
    (hold-until (+ (- (now) (mod (now) 24)) 24))
    (on demand (given (> (level-value stock) 0)) (level! stock (- (level-value stock) 1)) (continue))
    (on demand else (output turned-away) (continue))
    (timeout (tally! sold (- 4 (level-value stock))) (level! stock 4) (goto open)))
  (results (stock stock) (sold sold) (sold-variance (stat-variance sold)) (days (stat-count sold))))

(define-coupled town
  (outports lost)
  (components customers store)
  (couple (customers demand) (store demand))
  (couple (store turned-away) (town lost)))
(define lost (make-tally))
(define r (make-root town 'warm-up (* 24 20)))
(send r on-output (lambda (time port value) (tally! lost 1)))
(send r run-until (* 24 1520))
(record 'lost (/ (stat-count lost) 1500))

(define (chance n) (if (= n 0) (exp -3) (* (chance (- n 1)) (/ 3 n))))
(define (expectation f) (apply + (map (lambda (n) (* (f n) (chance n))) (iota 40))))
(define sold (expectation (lambda (n) (min n 4))))
(record 'theory-days 1500)
(record 'theory-sold sold)
(record 'theory-sold-variance (expectation (lambda (n) (square (- (min n 4) sold)))))
(record 'theory-lost (- 3 sold))
;; n demands cut the day into n + 1 parts of equal mean length.
(record 'theory-stock (expectation (lambda (n) (/ (apply + (map (lambda (k) (max 0 (- 4 k))) (iota (+ n 1)))) (+ n 1)))))
