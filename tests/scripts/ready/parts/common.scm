(use-library 'frames)

(define (finding transducer name) (cadr (assq name (send transducer get-sv 'findings))))

;; What leaves the model, as a list of (time port value).
(define (outputs-of model . options)
  (let ((root (apply make-root model options))
        (outputs '()))
    (send root on-output (lambda output (set! outputs (cons output outputs))))
    (restart root)
    (reverse outputs)))

(define (on-port port outputs) (filter (lambda (output) (eq? (cadr output) port)) outputs))

;; Sends each list of jobs in its variable `batches` at once, one unit of time after the last.
(make-pair atomic-models 'batcher)
(send batcher def-state '(batches))
(send batcher set-sv 'sigma 0)
(send batcher set-outputfn
      (lambda (s) (map (lambda (job) (make-content 'port 'out 'value job)) (car (state-batches s)))))
(send batcher set-int-transfn
      (lambda (s)
        (set! (state-batches s) (cdr (state-batches s)))
        (if (null? (state-batches s)) (passivate) (hold-in 'sending 1))))
