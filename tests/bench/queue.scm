;;; M/M/1 at a load of 0.9: a source and a server, with a store between them.
(define-processes queue
  (variables (jobs (parameter 'jobs 1000000)) (stays (make-tally)))
  (stores (line))
  (start (do ((left jobs (- left 1))) ((= left 0))
           (wait (random-exponential (/ 0.9)))
           (put line (now))))
  (start (do () (#f)
           (let ((came (get line)))
             (wait (random-exponential 1))
             (tally! stays (- (now) came)))))
  (results (stay stays)))

(simulate queue)
(writeln "served=" (stat-count (send queue get-sv 'stays)))
