(make-pair atomic-models 'seat)
(send seat def-state '(cost springs))
(send seat set-s (make-state 'sigma 'inf 'phase 'passive 'cost 0 'springs '(a b)))
