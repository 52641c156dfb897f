;;; A short run, to be swept: ten years of a stock that is ordered up to low + span whenever a month starts below low.
;;; The figures are those of the (s, S) inventory of Law and Kelton.
(define-processes store-room
  (variables (stock 60) (order-costs 0) (stock-costs (make-level 60)))
  (define (add-stock! amount)
    (set! stock (+ stock amount))
    (level! stock-costs (if (< stock 0) (* -5 stock) stock)))
  (process (deliver amount)
    (set! order-costs (+ order-costs 32 (* 3 amount)))
    (wait (random-uniform 0.5 1))
    (add-stock! amount))
  (arrivals (random-exponential 0.1)
    (add-stock! (random-discrete '(-1 -2 -3 -4) '(1 2 2 1))))
  (start (let ((low (parameter 'low 20)) (span (parameter 'span 40)))
           (do ((months 120 (- months 1))) ((= months 0))
             (when (< stock low) (spawn (deliver (- (+ low span) stock))))
             (wait 1))))
  (results (cost (+ (/ order-costs 120) (stat-mean stock-costs)))))

(simulate store-room 'until 120)
