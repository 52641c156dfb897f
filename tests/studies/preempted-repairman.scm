;; The machine shop of the examples. Repairs that preempt never notice the chores, so they are M/M/1 with a finite source.
;; The chores get all the time that is left, since none of their work is lost.
(load "machine-shop.scm")
(simulate shop 'until 50000)
(record 'down (send shop get-sv 'down))

(define (weight n) (if (= n 0) 1 (* (weight (- n 1)) (- 7 n) 2/40)))
(define (chance n) (/ (weight n) (apply + (map weight (iota 7)))))
(define down (apply + (map (lambda (n) (* n (chance n))) (iota 7))))
(record 'theory-down down)
(record 'theory-availability (- 1 (/ down 6)))
(record 'theory-chores-a-week (* 40/5 (chance 0)))
