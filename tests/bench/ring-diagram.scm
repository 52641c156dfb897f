;;; The ring of ring.scm, with its station as a phase diagram.

(define-syntax next-draw
  (syntax-rules ()
    ((_ x) (modulo (+ (* 1664525 x) 1013904223) 4294967296))))

(define-atomic station
  (inports in)
  (outports out)
  (variables (tokens 1) (x 0))
  (phase busy
    (hold (+ 1 (quotient x 4)))
    (on (in n) (set! tokens (+ tokens n)) (continue))
    (timeout (given (= tokens 1)) (output out 1) (set! tokens 0) (goto idle))
    (timeout else (output out 1) (set! tokens (- tokens 1)) (set! x (next-draw x)) (goto busy)))
  (phase idle
    (on (in n) (set! tokens n) (set! x (next-draw x)) (goto busy))))

(define (make-station i)
  (let ((m (send station copy (string->symbol (string-append "s" (number->string i))))))
    (send m set-sv 'x (next-draw (modulo (* (+ i 1) 2654435761) 4294967296)))
    m))

(load "ring-run.scm")
