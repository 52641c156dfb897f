;;; How many callers hang up, if the shifts follow the demand and if they do not?
;;;
;;; Calls come at random: few at night, most by day. A call takes 4 minutes on average, and a caller holds the line for 3.
;;; Both rosters cost the same 240 hours a day. They meet the very same callers, since each caller draws for itself.

(define (by-shift night day evening)
  (make-schedule '(0 480 960) (list night day evening) 'period 1440))

(define-processes centre
  (variables (calls-a-minute (by-shift 0.6 3.5 2)) (roster 10))
  (resources (agents roster))
  (arrivals (random-gap calls-a-minute)
    (using (agents 'patience (random-exponential 3))
      (wait (random-exponential 4))))
  (results (lost (resource-losses agents))
           (wait-95 (stat-quantile (resource-waits agents) 0.95))
           (utilization (resource-utilization agents))))

(define (try night day evening)
  (let ((model (send centre copy 'centre)))
    (send model set-sv 'roster (by-shift night day evening))
    (let ((results (send (simulate model 'until (* 1440 (parameter 'days 30))) get-results)))
      (define (result name) (cdr (assq name results)))
      (format #t "~2d ~2d ~2d ~9,1f% ~11,1f min ~7,1f%~%" night day evening
              (* 100 (result 'lost)) (result 'wait-95) (* 100 (result 'utilization))))))

(writeln "agents      hang up  95% wait under     busy")
(try 10 10 10)
(try 4 16 10)
