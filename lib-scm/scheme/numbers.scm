;;; Numbers

;;> Integer division, rounded down.
(define (floor-quotient a b) (quotient (- a (modulo a b)) b))

;;> The same as `modulo`.
(define floor-remainder modulo)

;;> Two values: the `floor-quotient` and the `modulo`.
(define (floor/ a b) (values (floor-quotient a b) (modulo a b)))

;;> The same as `quotient`.
(define truncate-quotient quotient)

;;> The same as `remainder`.
(define truncate-remainder remainder)

;;> Two values: the `quotient` and the `remainder`.
(define (truncate/ a b) (values (quotient a b) (remainder a b)))

;;> The value of the simplest fraction that is within the tolerance of the number.
(define (rationalize x tolerance)
  (define (simplest low high)
    (let ((whole (floor low)))
      (cond ((= whole low) whole)
            ((< whole (floor high)) (+ whole 1))
            (else (+ whole (/ (simplest (/ (- high whole)) (/ (- low whole)))))))))
  (let ((low (- x (abs tolerance)))
        (high (+ x (abs tolerance))))
    (cond ((or (nan? low) (nan? high)) +nan.0)
          ((= low high) low)
          ((positive? low) (simplest low high))
          ((negative? high) (- (simplest (- high) (- low))))
          ((exact? low) 0)
          (else 0.0))))
