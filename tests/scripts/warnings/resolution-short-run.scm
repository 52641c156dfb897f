;; A run that is over is judged by its holds, however few.
(define-atomic ticker (phase on (hold 1.4) (timeout (goto on))))
(simulate ticker 'until 3 'resolution 1)
