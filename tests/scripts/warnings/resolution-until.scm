;; Each time is counted from a rounded one, so the errors add up.
(define-atomic ticker
  (variables (due 0.14))
  (phase on (hold-until due) (timeout (set! due (+ (now) 0.14)) (goto on))))
(simulate ticker 'until 50 'resolution 0.1)
