;; Keeps, for each problem, when it was sent and when it was solved. Throughput is over the time in which problems came.
(define-atomic transducer
  (inports sent solved report)
  (outports results)
  (variables (sent-at (make-hash-table)) (solved-at (make-hash-table)))
  (phase watching
    (on (sent problem) (hash-table-set! sent-at (car problem) (now)) (continue))
    (on (solved problem)
        (hash-table-update!/default solved-at (car problem) (lambda (times) (cons (now) times)) '())
        (continue))
    (on report (goto reporting)))
  (phase reporting
    (hold 0)
    (timeout (output results (transducer-results sent-at solved-at)) (goto watching))))

(define (transducer-results sent-at solved-at)
  (let* ((solved (hash-table->alist solved-at))
         (sent (hash-table-size sent-at))
         (delays (map (lambda (entry) (- (last entry) (hash-table-ref sent-at (car entry)))) solved))
         (percentage (lambda (count) (/ (* 100 count) sent))))
    `((solution-time ,(/ (fold + 0 delays) (max 1 (length solved))))
      (throughput ,(/ (length solved) (fold max 0 (hash-table-values sent-at))))
      (solved-again ,(percentage (count (lambda (entry) (pair? (cddr entry))) solved)))
      (lost ,(percentage (- sent (length solved)))))))
