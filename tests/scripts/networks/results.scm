;; Models that have one path in turn lose none of their results.
(define-atomic hand
  (variables (number 0))
  (phase working (hold 1) (timeout (record 'made 0) (record 'made number) (goto done)))
  (phase done))
(define-executive boss
  (variables (hired 0))
  (phase hiring
    (hold (given (< hired 3)) 5)
    (timeout (let ((me (this-model)) (new (send hand copy 'temp)))
               (for-each (lambda (old) (send me remove-model old)) (send me models))
               (set! hired (+ hired 1))
               (send new set-sv 'number hired)
               (send me add-model new))
             (goto hiring))))
(send (make-pair network-models 'firm) set-executive boss)
(writeln (send (simulate firm) get-results))
