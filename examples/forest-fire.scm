;;; A forest fire with ignition delays
;;;
;;; A burning plot heats its four neighbours, each of which catches fire after a random delay unless it is a clearing.
;;; The wind blows from the west: heat that travels east arrives on a port of its own, where the delay is shorter.

(define rows 11)
(define columns (parameter 'columns 41))

(make-pair atomic-models 'plot)
(send plot set-sv 'phase 'green)
(send plot set-ext-transfn
      (lambda (s e x)
        (let ((delay (if (eq? (content-port x) 'wind) (random-uniform 0.5 1.5) (random-uniform 2 6))))
          (if (or (in-phase? 'green) (and (in-phase? 'heating) (< delay (- (state-sigma s) e))))
              (hold-in 'heating delay)
              (continue)))))
(send plot set-outputfn (lambda (s) (if (in-phase? 'heating) (make-content 'port 'heat 'value #t) '())))
(send plot set-int-transfn (lambda (s) (if (in-phase? 'heating) (hold-in 'burning 5) (passivate-in 'burnt))))

;; A position is (row column).
(define forest (make-cellular (send plot make-class 'plots)))
(send forest make-init-active-cells 'p `((1 ,rows) (1 ,columns)))
(send forest set-infl-origin (von-neumann-neighbours 2))
(send forest add-port-pair '(0 1) 'heat 'wind)
(for-each (lambda (offset) (send forest add-port-pair offset 'heat 'still)) '((0 -1) (-1 0) (1 0)))

(send forest init-all (lambda (plot) (if (< (random-real) 0.15) '((phase clearing)) '())))
(send (send forest get-cell '(6 6)) set-pairs '((phase heating) (sigma 0)))

(define (letter plot)
  (case (send plot get-sv 'phase) ((burning) "#") ((burnt) ".") ((clearing) "o") (else "^")))

(define (show time)
  (writeln "time " time)
  (do ((row 1 (+ row 1))) ((> row rows))
    (do ((column 1 (+ column 1))) ((> column columns))
      (display (letter (send forest get-cell (list row column)))))
    (newline)))

(define root (make-root forest))
(for-each (lambda (time)
            (send root run-until time)
            (show time))
          (list 10 (parameter 'time 30)))
