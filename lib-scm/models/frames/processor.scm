;;; Ready models

;;> Serves one job from `in` for the time `service`, and sends it on `out`; its `utilization` is a level. A job that comes
;;> meanwhile is counted in `lost`, and sent on the port `lost` if that is coupled.
(define-atomic processor
  (inports in)
  (outports out lost)
  (variables (service 1) (job #f) (lost 0 integer) (utilization (make-level)) (%unsent '()) (%due '()))
  (phase idle
    (on (in new) (set! job new) (level! utilization 1) (goto busy)))
  ;; A service that was interrupted to send lost jobs still ends at the time when it was due.
  (phase busy
    (hold (if (null? %due) (%time-for service job) (%time-until %due)))
    (on (in new) (given (%sends-losses?))
        (set! lost (+ lost 1))
        (set! %unsent (%with-unsent %unsent new))
        (set! %due (%due-time))
        (goto losing))
    (on in else (set! lost (+ lost 1)) (%warn-of-loss) (continue))
    (timeout (output out job) (set! job #f) (set! %due '()) (level! utilization 0) (goto idle)))
  (phase losing
    (hold 0)
    (on (in new) (set! lost (+ lost 1)) (enqueue! %unsent new) (continue))
    (timeout (given (= (queue-length %unsent) 1)) (output lost (queue-front %unsent)) (set! %unsent '()) (goto busy))
    (timeout else (output lost (queue-front %unsent)) (dequeue! %unsent) (goto losing))))
