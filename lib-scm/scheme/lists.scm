;;; Lists

(define (%check-list items who)
  (if (not (list? items)) (error who "expected a list, but got" items)))

;; The first items of several lists, or #f if one of them has run out.
(define (%firsts lists)
  (let next ((lists lists) (firsts '()))
    (cond ((null? lists) (reverse firsts))
          ((pair? (car lists)) (next (cdr lists) (cons (caar lists) firsts)))
          (else (%check-list (car lists) 'map) #f))))

;; Several lists as one list of argument lists. It is as long as the shortest, so the others may be circular.
(define (%rows lists)
  (if (not (any list? lists)) (error "expected a list, but got" (car lists)))
  (let next ((lists lists) (rows '()))
    (let ((row (%firsts lists)))
      (if row (next (map cdr lists) (cons row rows)) (reverse rows)))))

;;> A list of the results of calling the procedure, in order, on the items of the list, or of several lists together.
(define (map procedure items . more)
  (cond ((null? more)
         (%check-list items 'map)
         (let next ((items items) (results '()))
           (if (pair? items) (next (cdr items) (cons (procedure (car items)) results)) (reverse results))))
        (else (map (lambda (row) (apply procedure row)) (%rows (cons items more))))))

;;> Like `map`, for the effects alone.
(define (for-each procedure items . more)
  (cond ((null? more)
         (%check-list items 'for-each)
         (let next ((items items))
           (when (pair? items) (procedure (car items)) (next (cdr items)))))
        ((and (null? (cdr more)) (list? items) (list? (car more)))
         (let next ((items items) (others (car more)))
           (when (and (pair? items) (pair? others)) (procedure (car items) (car others)) (next (cdr items) (cdr others)))))
        (else (for-each (lambda (row) (apply procedure row)) (%rows (cons items more))))))

;;> The items that pass the test.
(define (filter keep? items)
  (%check-list items 'filter)
  (let next ((items items) (kept '()))
    (if (pair? items)
        (next (cdr items) (if (holds? keep? (car items)) (cons (car items) kept) kept))
        (reverse kept))))

;;> Combines the items from the left, by `(combine item ... result)`.
(define (fold combine initial items . more)
  (cond ((null? more)
         (%check-list items 'fold)
         (let next ((items items) (result initial))
           (if (pair? items) (next (cdr items) (combine (car items) result)) result)))
        (else (fold (lambda (row result) (apply combine (append row (list result)))) initial (%rows (cons items more))))))

;;> Like `fold`, but starts with the first item. The default is for the empty list.
(define (reduce combine default items)
  (%check-list items 'reduce)
  (if (null? items) default (fold combine (car items) (cdr items))))

;;> Like `map`, with the resulting lists joined.
(define (append-map procedure items . more)
  (apply append (apply map procedure items more)))

;;> The list from the first item that passes the test, or `#f`.
(define (find-tail wanted? items)
  (let next ((rest items))
    (cond ((not (pair? rest)) (%check-list items 'find) #f)
          ((holds? wanted? (car rest)) rest)
          (else (next (cdr rest))))))

;;> The first item that passes the test, or `#f`.
(define (find wanted? items)
  (let ((tail (find-tail wanted? items)))
    (and tail (car tail))))

;; A test of an argument list, from a test of the arguments.
(define (%on-row test)
  (lambda (row) (let ((result (apply test row))) (and (not (and (null? result) (%in-dialect? test))) result))))

;;> The first true result of the test on the items, or `#f`.
(define (any test items . more)
  (if (pair? more)
      (any (%on-row test) (%rows (cons items more)))
      (let next ((rest items))
        (if (pair? rest) (or (holds? test (car rest)) (next (cdr rest))) (begin (%check-list items 'any) #f)))))

;;> The last result of the test on the items, unless one is false.
(define (every test items . more)
  (if (pair? more)
      (every (%on-row test) (%rows (cons items more)))
      (let next ((rest items) (result #t))
        (cond ((not result) #f)
              ((pair? rest) (next (cdr rest) (holds? test (car rest))))
              (else (%check-list items 'every) result)))))
