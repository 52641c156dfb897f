(make-pair atomic-models 'spare)
