;;; Ready models

;;> Passes each job, from any port, on at once: on the port that `(choose job)` gives, or else on each of `ports` in turn.
(define router (make-model atomic-models 'router))

(send router def-state '(ports choose routed outbox))
(send router set-pairs '((ports (out1 out2)) (choose #f) (routed 0)))

(send router set-ext-transfn
      (lambda (s e x)
        (let* ((choose (%router-choose s))
               (ports (%router-ports s))
               ;; In the pc-scheme dialect, () is false too.
               (port (if (and choose (not (null? choose)))
                         (choose (content-value x))
                         (list-ref ports (modulo (%router-routed s) (length ports))))))
          (set! (%router-routed s) (+ (%router-routed s) 1))
          (set! (%router-outbox s) (cons (make-content 'port port 'value (content-value x)) (%router-outbox s)))
          (hold-in 'routing 0))))

(send router set-outputfn (lambda (s) (reverse (%router-outbox s))))
(send router set-int-transfn (lambda (s) (set! (%router-outbox s) '()) (passivate)))
