;;; Runs a root, and prints the time that it took and what it did.
(define (time-run root run)
  (let ((began (current-jiffy)))
    (run root)
    (writeln "sim=" (/ (- (current-jiffy) began) (jiffies-per-second)) " steps=" (send root get-count 'steps)
             " transitions=" (apply + (map (lambda (kind) (send root get-count kind)) '(internal external confluent))))))
