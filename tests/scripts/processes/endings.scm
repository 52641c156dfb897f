;;; What a run warns of when it ends, and what only looks like a deadlock.
(define-processes table
  (variables (forks 1) (patience 'inf))
  (resources (fork forks) (knife 1))
  (process (diner one other) (using (one) (wait 1) (using (other 'patience patience) (wait 1))))
  (start (spawn (diner fork knife)) (spawn (diner knife fork)))
  (start (when (> forks 1) (using (fork) (wait 100)))))
(define (variant name . settings)
  (let ((model (send table copy name)))
    (send model set-pairs settings)
    (simulate model 'until 10)))
(variant 'stuck)
(variant 'impatient '(patience 50))
(variant 'with-a-spare '(forks 2))

(define-processes family
  (resources (bath 1))
  (process (child) (using (bath) (wait 1)))
  (arrivals 1 #t)
  (start (using (bath) (join (spawn (child))))))
(simulate family 'until 5)

(define-processes greedy (resources (purse 3)) (start (using (purse 'amount 2) (using (purse 'amount 2) #t))))
(simulate greedy)

(define-processes coarse (start (do ((i 0 (+ i 1))) ((= i 10)) (wait 0.4))))
(simulate coarse 'resolution 0.5)
