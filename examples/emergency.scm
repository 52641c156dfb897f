;;; What shortens the wait in an emergency department more: two more cubicles, or two more beds on the ward?
;;;
;;; Three patients come in an hour, and the urgent ones go first. Treatment takes a cubicle for 1.5 hours on average. One
;;; patient in five is then admitted for 20 hours, and blocks the cubicle until the ward has a bed.

(define-processes hospital
  (variables (cubicle-count 7) (bed-count 15) (urgent (make-tally)) (routine (make-tally)))
  (resources (cubicles cubicle-count) (beds bed-count))
  (process (patient rank waits)
    (let ((came (now)))
      (seize cubicles 'priority rank)
      (tally! waits (* 60 (- (now) came))))
    (wait (random-exponential 1.5))
    (if (< (random-real) 0.2)
        (using (beds)
          (release cubicles)
          (wait (random-exponential 20)))
        (release cubicles)))
  (arrivals (random-exponential 1) (patient 1 urgent))
  (arrivals (random-exponential 1/2) (patient 2 routine))
  (results (urgent urgent) (routine routine) (blocked (resource-queue beds))))

(define (try cubicles beds)
  (let ((model (send hospital copy 'hospital)))
    (send model set-pairs `((cubicle-count ,cubicles) (bed-count ,beds)))
    (let ((results (send (simulate model 'warm-up 500 'until (parameter 'hours 50000)) get-results)))
      (define (result name) (cdr (assq name results)))
      (format #t "~8d ~5d ~9,1f min ~10,1f min ~17,2f~%" cubicles beds (result 'urgent) (result 'routine) (result 'blocked)))))

(writeln "cubicles  beds  urgent waits  routine waits  cubicles blocked")
(try 7 15)
(try 9 15)
(try 7 17)
