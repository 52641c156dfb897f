;;; How few agents can answer 80% of a day's calls within 20 seconds?
;;;
;;; calls.csv has the calls that are expected in each hour; its figures are made up. An early shift hands over to a late
;;; one at 14:00. Time is in seconds. This runs one day, and a sweep answers the question:
;;;
;;;   devs sweep staffing/main.scm --set early=10:15:1 --set late=6:11:1 --minimize staff --subject-to 'answered>=80%'

(define hour 3600)
(define rows (read-table "calls.csv"))
(define calls-a-second
  (make-schedule (column rows 'hour 'as 'seconds)
                 (map (lambda (calls) (/ (* (parameter 'growth 1) calls) hour)) (column rows 'calls))))

(define early (parameter 'early 13))
(define late (parameter 'late 9))

(define-processes centre
  (resources (agents (make-schedule (list 0 (* 14 hour)) (list early late))))
  (arrivals (random-gap calls-a-second)
    (using (agents) (wait (random-exponential 210))))
  (results (staff (+ early late))
           (answered (stat-fraction (resource-waits agents) 20))
           (wait (resource-waits agents))))

(simulate centre)
