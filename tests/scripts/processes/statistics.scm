;;; The statistics of resources under shifts, warm-ups and changes of capacity.
(define (show . things) (writeln (string-join (map (lambda (it) (format #f "~,4f" it)) things))))

;; 6 units of work in 48 hours with a mean capacity of 1. Nobody waits after time 14, so the run can end.
(define-processes desk
  (resources (clerks (make-schedule '(0 8 16) '(0 2 1) 'period 24)))
  (start (using (clerks) (wait 6))))
(define root (simulate desk))
(writeln (now))
(send root run-until 48)
(show (resource-utilization (send desk get-sv 'clerks)) 6/48)
(send root run-until 24000)
(show (* 1000 (resource-utilization (send desk get-sv 'clerks))) (/ 6000 24000))

;; After the warm-up at 5: a capacity of 1 until 10 and then of 3, and one unit in use until 15.
(define-processes plant
  (resources (lines 1))
  (start (using (lines) (wait 15)))
  (start (wait 2) (set-capacity! lines 1) (wait 8) (set-capacity! lines 3)))
(simulate plant 'warm-up 5 'until 20)
(show (resource-utilization (send plant get-sv 'lines)) (/ 10 (+ 5 30)))

;; A shift ends before anything else happens at its instant, and takes a preemptive resource back.
(define-processes night
  (resources (guard (make-schedule '(0 4 6) '(1 0 1)) 'preempt 'resume) (porter (make-schedule '(0 4 6) '(1 0 1))))
  (process (job resource time) (using (resource) (wait time)) (writeln resource " at " (now)))
  (start (spawn (job guard 5)) (spawn (job porter 4)) (spawn (job porter 1))))
(simulate night)

;; What a process makes counts from then.
(define-processes late
  (variables (made #f) (tank #f))
  (start (wait 90) (set! made (make-resource 1)) (set! tank (make-stock 0.3))
         (using (made) (wait 5))
         (get tank 0.1) (get tank 0.1) (get tank 0.1) (wait 5)))
(simulate late)
(show (resource-utilization (send late get-sv 'made)) (stat-mean (store-level (send late get-sv 'tank))) (now))

;; The clock meets each time exactly, although a step only knows its distance from the one before.
(define-processes exact
  (variables (misses 0))
  (arrivals (random-exponential 0.001)
    (let* ((time (random-exponential 100)) (end (+ (now) time)))
      (wait time)
      (unless (= (now) end) (set! misses (+ misses 1))))))
(simulate exact 'until 2)
(writeln (send exact get-sv 'misses))
