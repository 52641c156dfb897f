;; Designs that are compared on common random numbers, and that differ only in when things happen.
(define service 1)
(define-atomic source
  (outports out) (variables (sent 0))
  (phase on (hold (given (< sent 5)) (+ 10 (random 5))) (timeout (output out) (set! sent (+ sent 1)) (goto on))))
(define-atomic server (inports in) (phase idle (on in (goto busy))) (phase busy (hold service) (timeout (goto idle))))

(for-each (lambda (time)
            (define-coupled shop (components source server) (couple (source out) (server in)))
            (set! service time)
            ;; This model has not run yet, and the one of the same path before it is not what was meant.
            (let ((before (send (name->entity 'shop.source) get-sv 'sent)))
              (send (make-root shop) run-until 100)
              (writeln (- (send (name->entity 'shop.source) get-sv 'sent) before))))
          '(1 2 3))
