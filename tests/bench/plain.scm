;;; Plain Scheme that Guile runs too. plain-devs.scm and plain-guile.scm supply `task`, `seconds`, `receiver` and `tell`.
(define (calls)
  (let fibonacci ((n 35)) (if (< n 2) n (+ (fibonacci (- n 1)) (fibonacci (- n 2))))))

(define (lists)
  (do ((round 0 (+ round 1))
       (total 0 (+ total (apply + (filter odd? (map (lambda (x) (* x 3)) (reverse (iota 1000))))))))
      ((= round 3000) total)))

(define (floats)
  (do ((i 0 (+ i 1))
       (x 0.5 (* 3.7 x (- 1.0 x)))
       (sum 0.0 (+ sum (* x x))))
      ((= i 5000000) (inexact->exact (round sum)))))

(define (sends)
  (do ((i 0 (+ i 1))) ((= i 10000000) (tell receiver 0))
    (tell receiver 1)))

(let* ((began (seconds))
       (result ((cdr (assq task (list (cons 'calls calls) (cons 'lists lists) (cons 'floats floats) (cons 'sends sends)))))))
  (for-each display (list "sim=" (* 1.0 (- (seconds) began)) " result=" result "\n")))
