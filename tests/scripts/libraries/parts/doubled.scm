(define doubled (* 2 base))
