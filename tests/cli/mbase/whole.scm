;;; Written by save-model, format 1, checksum 507396642
(define whole/part (make-model atomic-models 'part))
(send whole/part def-state '())
(send whole/part set-s (make-state 'sigma 1 'phase 'passive))
(make-pair digraph-models 'whole)
(send whole specify-children `(,whole/part))
