(define (make-timer name . delays)
  (let ((m (make-model atomic-models name)))
    (send m def-state '(delays))
    (send m set-s (make-state 'sigma (car delays) 'phase 'waiting 'delays (cdr delays)))
    (send m set-outputfn (lambda (s) (make-content 'port 'out 'value (send (this-model) get-path))))
    (send m set-int-transfn
          (lambda (s)
            (cond ((null? (state-delays s)) (passivate))
                  (else (hold-in 'waiting (car (state-delays s)))
                        (set! (state-delays s) (cdr (state-delays s)))))))
    m))

;; The output of every child leaves the group.
(define (make-group name . children)
  (let ((d (make-model digraph-models name)))
    (send d specify-children children)
    (for-each (lambda (child) (send d add-couple child d 'out 'out)) children)
    d))

(define (watched model . options)
  (let ((root (apply make-root model options)))
    (send root on-output (lambda (time port value) (writeln time " " value)))
    root))
