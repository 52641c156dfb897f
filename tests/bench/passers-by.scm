;;; Processes that come and go, a few at a time. Their deadlines are far off, and must be forgotten long before they are due.
(define-processes hall
  (variables (gone 0))
  (resources (desks 2))
  (process (visitor)
    (within 1e12
      (using (desks 'patience 1e12) (wait (random-exponential 1.5))))
    (set! gone (+ gone 1)))
  (start (do ((left (parameter 'count 1000000) (- left 1))) ((= left 0))
           (wait (random-exponential 1))
           (spawn (visitor)))))

(simulate hall)
(writeln "gone=" (send hall get-sv 'gone))
