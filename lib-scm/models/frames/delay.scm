;;; Ready models

;;> Holds any number of jobs from `in`, each for its own `time`, and sends them on `out`. Its variable `held` is a list
;;> of `(time-due . job)`, the earliest first.
(define-atomic delay
  (inports in)
  (outports out)
  (variables (time 1) (held '()) (%lanes '()))
  (phase holding
    (hold (given (pair? held)) (max 0 (- (caar held) (now))))
    (on (in job)
        (set! %lanes (%lanes-over held %lanes))
        (%lanes-insert! %lanes (+ (now) (%time-for time job)) job)
        (set! held (car %lanes))
        (goto holding))
    (timeout (output out (cdar held))
             (set! %lanes (%lanes-over held %lanes))
             (%lanes-remove-first! %lanes)
             (set! held (car %lanes))
             (goto holding))))

(%set-property! delay 'indexes '(%lanes))
(%set-property! delay 'lists-changed-in-place '(held))
