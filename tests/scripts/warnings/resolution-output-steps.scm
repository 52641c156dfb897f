;; Each hold of 0.24 becomes 0.2. It begins with an output step, and others interrupt it.
(define-atomic source (outports out) (phase on (hold 0.1) (timeout (output out) (goto on))))
(define-atomic echo
  (inports in) (outports out)
  (variables (n 0))
  (phase on (hold 0.24) (on in (output out) (continue)) (timeout (set! n (+ n 1)) (output out n) (goto on))))
(define-coupled hall (components source echo) (couple (source out) (echo in)))
(simulate hall 'until 50 'resolution 0.1)
