;;; An M/M/c station. A job is the time that it has waited so far.
(define-processes desk
  (inports in) (outports out)
  (variables (servers 1) (mean-service 1))
  (resources (crew servers))
  (on (in waited)
    (let ((came (now)) (service (random-exponential mean-service)))
      (using (crew)
        (let ((waited (+ waited (- (now) came))))
          (wait service)
          (output out waited))))))
