;; Five machines and one mechanic: M/M/1 with a finite source. A machine lasts 10 on average, and a repair takes 2.
(define-atomic machine
  (inports mended) (outports broken)
  (variables (life #f) (up (make-level 1)))
  (define (renew!) (set! life (random-exponential 10)) (level! up 1))
  (initially (renew!))
  (phase running (hold life) (timeout (level! up 0) (output broken (this-model)) (goto waiting)))
  (phase waiting (on (mended which) (given (eq? which (this-model))) (renew!) (goto running)))
  (results (availability up)))

(define-atomic mechanic
  (inports broken) (outports mended)
  (variables (line '()) (down (make-level)) (outage (make-tally)))
  (define (set-line! machines) (set! line machines) (level! down (length line)))
  (define (admit! machine) (set-line! (append line (list (cons machine (now))))))
  (phase idle (on (broken machine) (admit! machine) (goto busy)))
  (phase busy
    (hold (given (pair? line)) (random-exponential 2))
    (on (broken machine) (given (null? line)) (admit! machine) (goto busy))
    (on (broken machine) else (admit! machine) (continue))
    (timeout (output mended (caar line)) (tally! outage (- (now) (cdar line))) (set-line! (cdr line)) (goto busy)))
  (results (down down) (down-variance (stat-variance down)) (outage outage)))

(define-coupled shop
  (components mechanic)
  (copies press machine 5)
  (couple (press broken) (mechanic broken))
  (couple (mechanic mended) (press mended)))
(simulate shop 'warm-up 300 'until 6300)

(define (weight n) (if (= n 0) 1 (* (weight (- n 1)) (- 6 n) 0.2)))
(define (expectation f) (/ (apply + (map (lambda (n) (* (f n) (weight n))) (iota 6))) (apply + (map weight (iota 6)))))
(define down (expectation (lambda (n) n)))
(record 'theory-down down)
(record 'theory-down-variance (expectation (lambda (n) (square (- n down)))))
(record 'theory-outage (/ down (/ (- 5 down) 10)))
(record 'theory-shop.press0.availability (- 1 (/ down 5)))
(record 'theory-shop.press4.availability (- 1 (/ down 5)))
