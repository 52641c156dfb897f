;;; Sorting

;;> Merges two sorted lists. Of two equal items, that of the first list comes first.
(define (merge first second less?)
  (%check-list first 'merge)
  (%check-list second 'merge)
  (%merge-lists first second less?))

(define (%merge-lists first second less?)
  (let next ((first first) (second second) (merged '()))
    (cond ((null? first) (append! (reverse merged) second))
          ((null? second) (append! (reverse merged) first))
          ((holds? less? (car second) (car first)) (next first (cdr second) (cons (car second) merged)))
          (else (next (cdr first) second (cons (car first) merged))))))

;;> (sort sequence less?)
;;> (sort less? sequence)
;;> A sorted copy of a list or a vector. Equal items keep their order.
(define (sort sequence less?)
  (define (sort-first count items)
    (if (= count 1)
        (list (car items))
        (let ((half (quotient count 2)))
          (%merge-lists (sort-first half items) (sort-first (- count half) (list-tail items half)) less?))))
  (cond ((and (procedure? sequence) (not (procedure? less?))) (sort less? sequence))
        ((not (procedure? less?)) (error 'sort "expected a procedure to compare by, but got" less?))
        ((vector? sequence) (list->vector (sort (vector->list sequence) less?)))
        ((or (null? sequence) (and (not sequence) (%called-from-dialect?))) '())
        ((list? sequence) (sort-first (length sequence) sequence))
        (else (error 'sort "expected a list or a vector, but got" sequence))))

;;> The same as `sort`.
(define list-sort sort)

;;> Like `sort`, but in place. Without a comparison, numbers are put in increasing order.
(define (sort! sequence . less?)
  (if (and (procedure? sequence) (pair? less?) (not (procedure? (car less?))))
      (sort! (car less?) sequence)
      (let ((sorted (sort sequence (if (pair? less?) (car less?) <))))
        (if (vector? sequence)
            (do ((index 0 (+ index 1))) ((= index (vector-length sorted)))
              (vector-set! sequence index (vector-ref sorted index)))
            (fold (lambda (item pair) (set-car! pair item) (cdr pair)) sequence sorted))
        sequence)))
