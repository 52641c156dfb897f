(define-library (my models)
  (export clock plain service-time)
  (begin
    (define (period) 2)
    (define (service-time) (+ (period) 1))
    (define-atomic clock
      (variables (ticks 0))
      (phase on (hold (period)) (timeout (set! ticks (+ ticks 1)) (goto on))))
    (make-pair atomic-models 'plain)
    (send plain def-state '(turns))
    (send plain set-pairs '((sigma 1) (turns 0)))
    (send plain set-int-transfn (lambda (s) (set! (state-turns s) (+ (state-turns s) (period)))))))
