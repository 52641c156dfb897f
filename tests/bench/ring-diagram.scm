;;; The ring of ring.scm, with its station as a phase diagram.
(define size (parameter 'size 1000))
(define hops (parameter 'hops 1000000))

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

(define (seconds) (/ (current-jiffy) (jiffies-per-second)))
(define began (seconds))
(define stations (map make-station (iota size)))
(make-pair digraph-models 'ring)
(send ring specify-children stations)
(for-each (lambda (from to) (send ring add-couple from to 'out 'in))
          stations (append (cdr stations) (list (car stations))))
(define r (make-root ring))
(define built (seconds))
(send r run-steps hops)
(writeln "build=" (- built began) " sim=" (- (seconds) built) " clock=" (send r get-clock))
