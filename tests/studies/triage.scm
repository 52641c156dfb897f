;; The emergency department of the examples, with one of its two limits lifted at a time.
(load "emergency.scm")
(define (hospital-with cubicles beds)
  (let ((model (send hospital copy 'hospital)))
    (send model set-pairs `((cubicle-count ,cubicles) (bed-count ,beds)))
    (simulate model 'warm-up 500 'until 40500)
    model))

;; The chance of having to wait in M/M/c.
(define (erlang-c servers load)
  (let ((blocking (fold (lambda (n b) (/ (* load b) (+ n (* load b)))) 1 (iota servers 1))))
    (/ blocking (- 1 (* (/ load servers) (- 1 blocking))))))

;; With cubicles for all, the ward is M/M/16 at a load of 12, and its line is what blocks cubicles.
(record 'occupied (resource-busy (send (hospital-with 'inf 16) get-sv 'cubicles)))
(record 'theory-occupied (+ 4.5 (* (erlang-c 16 12) (/ 12 (- 16 12)))))

;; With beds for all, the cubicles are M/M/7 with two priorities, whose mean waits are Cobham's.
(hospital-with 7 'inf)
(define minutes-to-first-free (* 60 (erlang-c 7 4.5) (/ 1.5 7)))
(record 'theory-urgent (/ minutes-to-first-free (- 1 (/ 1.5 7))))
(record 'theory-routine (/ minutes-to-first-free (- 1 (/ 1.5 7)) (- 1 (/ 4.5 7))))
