;;; Lists

;; In the dialect, #f is the empty list.
(define (%check-list items who)
  (unless (or (list? items) (and (not items) (%called-from-dialect?)))
    (if (circular-list? items)
        (error who "expected a list, but got a circular list")
        (error who "expected a list, but got" items))))

;; Of several lists that are walked together, all but one may be circular.
(define (%check-lists lists who)
  (let next ((rest lists) (one-ends? #f))
    (cond ((null? rest) (if (not one-ends?) (%check-list (car lists) who)))
          ((circular-list? (car rest)) (next (cdr rest) one-ends?))
          (else (%check-list (car rest) who) (next (cdr rest) #t)))))

;; Several lists as one list of argument lists, as long as the shortest.
(define (%rows lists who)
  (%check-lists lists who)
  (let next-row ((lists lists) (rows '()))
    (let next ((lists lists) (row '()) (rests '()))
      (cond ((null? lists) (next-row (reverse rests) (cons (reverse row) rows)))
            ((pair? (car lists)) (next (cdr lists) (cons (caar lists) row) (cons (cdar lists) rests)))
            (else (reverse rows))))))

;;> A list of the results of calling the procedure, in order, on the items of the list, or of several lists together.
(define (map procedure items . more)
  (cond ((null? more)
         (%check-list items 'map)
         (let next ((captures (%captures)) (items items) (results '()))
           (if (pair? items)
               (next captures (cdr items) (cons (procedure (car items)) results))
               (%in-order results captures))))
        ((null? (cdr more))
         (%check-lists (cons items more) 'map)
         (let next ((items items) (others (car more)) (results '()))
           (if (and (pair? items) (pair? others))
               (next (cdr items) (cdr others) (cons (procedure (car items) (car others)) results))
               (reverse results))))
        (else (map (lambda (row) (apply procedure row)) (%rows (cons items more) 'map)))))

;;> Like `map`, for the effects alone.
(define (for-each procedure items . more)
  (cond ((null? more)
         (%check-list items 'for-each)
         (let next ((items items))
           (when (pair? items) (procedure (car items)) (next (cdr items)))))
        ((null? (cdr more))
         (%check-lists (cons items more) 'for-each)
         (let next ((items items) (others (car more)))
           (when (and (pair? items) (pair? others))
             (procedure (car items) (car others))
             (next (cdr items) (cdr others)))))
        (else (for-each (lambda (row) (apply procedure row)) (%rows (cons items more) 'for-each)))))

;;> The items that pass the test.
(define (filter keep? items)
  (%check-list items 'filter)
  (let next ((captures (%captures)) (items items) (kept '()))
    (if (pair? items)
        (next captures (cdr items) (if (holds? keep? (car items)) (cons (car items) kept) kept))
        (%in-order kept captures))))

;;> Combines the items from the left, by `(combine item ... result)`.
(define (fold combine initial items . more)
  (cond ((null? more)
         (%check-list items 'fold)
         (let next ((items items) (result initial))
           (if (pair? items) (next (cdr items) (combine (car items) result)) result)))
        ((null? (cdr more))
         (%check-lists (cons items more) 'fold)
         (let next ((items items) (others (car more)) (result initial))
           (if (and (pair? items) (pair? others))
               (next (cdr items) (cdr others) (combine (car items) (car others) result))
               result)))
        (else (fold (%on-row-and-result combine) initial (%rows (cons items more) 'fold)))))

(define (%on-row-and-result combine)
  (lambda (row result) (apply combine (append row (list result)))))

;;> Like `fold`, but starts with the first item. The default is for the empty list.
(define (reduce combine default items)
  (%check-list items 'reduce)
  (if (pair? items) (fold combine (car items) (cdr items)) default))

;;> Like `map`, with the resulting lists joined.
(define (append-map procedure items . more)
  (%check-lists (cons items more) 'append-map)
  (concatenate (apply map procedure items more)))

;; Walks down the list until the test gives a true value. The list is checked only at its end or far down, so that an
;; early find costs little and a circular list is still an error.
(define-syntax %search-list
  (syntax-rules ()
    ((_ (rest items who) test)
     (let next ((rest items) (steps 0))
       (if (eq? steps 1000000) (%check-list items who))
       (cond ((pair? rest) (or test (next (cdr rest) (+ steps 1))))
             ((null? rest) #f)
             (else (%check-list items who) #f))))))

;;> The list from the first item that passes the test, or `#f`.
(define (find-tail wanted? items)
  (%search-list (rest items 'find-tail) (and (holds? wanted? (car rest)) rest)))

;;> The first item that passes the test, or `#f`.
(define (find wanted? items)
  (let ((tail (%search-list (rest items 'find) (and (holds? wanted? (car rest)) rest))))
    (and tail (car tail))))

;; A test of an argument list, from a test of the arguments.
(define (%on-row test)
  (lambda (row) (let ((result (apply test row))) (and (not (and (null? result) (%in-dialect? test))) result))))

;;> The first true result of the test on the items, or `#f`.
(define (any test items . more)
  (if (pair? more)
      (any (%on-row test) (%rows (cons items more) 'any))
      (%search-list (rest items 'any) (holds? test (car rest)))))

;;> The last result of the test on the items, unless one is false.
(define (every test items . more)
  (if (pair? more)
      (every (%on-row test) (%rows (cons items more) 'every))
      (let ((outcome (%search-list (rest items 'every)
                                   (let ((result (holds? test (car rest))))
                                     (and (or (not result) (null? (cdr rest))) (list result))))))
        (or (not outcome) (car outcome)))))
