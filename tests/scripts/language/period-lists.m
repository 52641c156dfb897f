;;; Period predicates say false with ().
(define (big? n) (if (> n 1) t))
(define (less? a b) (if (< a b) t))
(for-each writeln
          (list (filter big? '(1 2)) (find big? '(1 2)) (any big? '(1)) (every big? '(1 2)) (count big? '(1 2))
                (filter-map big? '(1 2)) (list-index big? '(1 2)) (take-while big? '(2 1 3)) (any less? '(2) '(1))
                (sort '(2 3 1) less?) (member 1 '(1 2) less?) (remove '(a) '((a) b)) (caddr nil) (cdr (assq 'a nil))
                (string-index "ab" (lambda (c) (if (eqv? c #\b) t)))))
