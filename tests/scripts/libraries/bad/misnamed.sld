(define-library (bad other))
