(define-atomic talker
  (variables (log (current-output-port)) (source #f))
  (phase on (hold 1) (timeout (set! source (open-input-string "a")) (display "tick " log) (goto on))))
(define r (make-root talker))
(send r run-until 2)
(send r reset)
(writeln "no warning for the console, nor for a port that the run opened")

(define-atomic player
  (variables (sources (list (open-input-string "1 2 3 4"))) (heard '()))
  (phase on (hold 1) (timeout (set! heard (cons (read (car sources)) heard)) (goto on))))
(define r (make-root player))
(send r step)
(writeln (send player get-sv 'heard))
(send r step-back)
(send r step)
(writeln (send player get-sv 'heard))
(send r reset)
