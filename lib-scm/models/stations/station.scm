;;; Ready models

;;> Serves each job from `in` for the time `service`, with one of its `servers`, and sends it on `out`. Jobs wait by their
;;> `priority`, and one that finds no `room` or runs out of `patience` is sent on `lost`. `preempt` is `#f`, `resume` or
;;> `restart`. The resource `crew` has the statistics.
(define-processes station
  (inports in)
  (outports out lost)
  (variables (servers 1) (room 'inf) (preempt #f) (service 1) (priority 0) (patience 'inf))
  (resources (crew servers 'room room 'preempt preempt))
  (on (in job)
    (using (crew 'priority (%time-for priority job) 'patience (%time-for patience job))
      (wait (%time-for service job))
      (output out job)
      (else (if (%sends-losses?) (output lost job) (%warn-of-loss))))))
