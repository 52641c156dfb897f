;;; A classic model in which every event is a tie: groups of clocks, with a select function in each and at the top.
(define groups (parameter 'groups 20))
(define size (parameter 'size 10))

(make-pair atomic-models 'clock)
(send clock set-s (make-state 'sigma 1 'phase 'ticking))
(send clock set-int-transfn (lambda (s) (hold-in 'ticking 1)))
(send clock set-outputfn (lambda (s) (make-content 'port 'out 'value 1)))

(define (make-group name count member)
  (let ((group (make-model digraph-models name))
        (members (map (lambda (i) (send member copy (symbol-append 'm i))) (iota count))))
    (send group specify-children members)
    (for-each (lambda (from to) (send group add-couple from to 'out 'in)) members (cdr members))
    (send group set-selectfn (lambda (imminent) (last imminent)))
    group))

(load "timing.scm")
(time-run (make-root (make-group 'top groups (make-group 'group size clock)))
          (lambda (root) (send root run-steps (parameter 'steps 500000))))
