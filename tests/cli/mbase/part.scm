;;; Written by save-model, format 1, checksum 778321231
(make-pair atomic-models 'part)
(send part def-state '())
(send part set-s (make-state 'sigma 1 'phase 'passive))
