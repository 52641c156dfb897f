(define-atomic generator
  (outports out)
  (phase on (hold 5) (timeout (output out 'from-the-base) (goto off)))
  (phase off))
