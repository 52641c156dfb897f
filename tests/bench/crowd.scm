;;; A million processes in one line, each with a variable and a deadline.
(define-processes hall
  (variables (stays (make-tally)))
  (resources (desk 1))
  (arrivals 1
    (let ((came (now)))
      (using (desk 'patience 1e9) (wait 1e9))
      (tally! stays (- (now) came)))))

(simulate hall 'until 1000001)
(writeln "waiting=" (exact (level-value (resource-queue (send hall get-sv 'desk)))))
