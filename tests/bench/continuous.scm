;;; Three problems with known answers, at the default tolerances. continuous_scipy.py solves the same.
(define-atomic thermostat
  (variables (periods 0))
  (continuous (degrees 19))
  (phase heating (rate degrees (+ 1 (/ (- 10 degrees) 20))) (when (> degrees 21) (goto cooling)))
  (phase cooling
    (rate degrees (/ (- 10 degrees) 20))
    (when (< degrees 19) (given (< periods 999)) (set! periods (+ periods 1)) (goto heating))
    (when (< degrees 19) else (goto done)))
  (phase done))

(define-atomic pair
  (continuous (x 0) (y 20))
  (phase moving (rate x (* 0.01 y)) (rate y (+ (* -100 x) (* -100 y) 2020))))

;; Heat in a rod of 100 cells whose ends are held at 0. Its rates of decay run from 10 to 40,000.
(define-atomic chain
  (continuous (heat (make-vector 100 1)))
  (define (at i) (if (or (< i 0) (> i 99)) 0.0 (vector-ref heat i)))
  (phase cooling (rate (heat i) (* 10201.0 (+ (at (- i 1)) (* -2.0 (at i)) (at (+ i 1)))))))

;; Each has its model, its end, what is read off, and the known answer.
(define problems
  `((thermostat ,thermostat inf ,(lambda (model root) (send root get-clock)) 8026.827818486049)
    (pair ,pair 500 ,(lambda (model root) (send model get-sv 'x)) 20.063961384400493)
    (chain ,chain 0.5 ,(lambda (model root) (vector-ref (send model get-sv 'heat) 49)) 0.00915878785876493)))

;; The first solution compiles the code, and is not timed.
(define (measure original end read-off answer)
  (define (solve)
    (let* ((model (send original copy 'copy)) (root (make-root model)))
      (send root run-until end)
      (read-off model root)))
  (let* ((found (solve)) (repeats (parameter 'repeats 1)) (began (current-jiffy)))
    (do ((count 0 (+ count 1))) ((= count repeats)) (solve))
    (writeln "sim=" (/ (- (current-jiffy) began) (jiffies-per-second) repeats) " error=" (abs (- (/ found answer) 1)))))

(apply measure (cdr (assq (parameter 'problem 'pair) problems)))
