;;; Fifty agents and half a million impatient callers, of whom 3.1% hang up. `build` includes the start and the first step.
(define began (current-jiffy))

(define-processes centre
  (resources (agents 50))
  (arrivals (random-exponential 1/48)
    (using (agents 'patience (random-exponential 2))
      (wait (random-exponential 1))))
  (results (hung-up (resource-losses agents))
           (long-wait (stat-quantile (resource-waits agents) 0.95))))

(define root (make-root centre 'warm-up 100))
(send root run-steps 1)
(writeln "build=" (/ (- (current-jiffy) began) (jiffies-per-second)))
(send root run-until 10100)
(format #t "lost=~,2f~%" (cdr (assq 'hung-up (send root get-results))))
