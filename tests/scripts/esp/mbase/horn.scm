(make-pair atomic-models 'horn)
(send horn def-stat '(pitch))
