(define-atomic alarm (phase set (hold-until 0.26) (timeout (goto rung))) (phase rung))
(simulate alarm 'resolution 0.1)
