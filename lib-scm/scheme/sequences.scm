;;; More on lists and vectors

;;> The same as `map`.
(define mapcar map)

;;> The items that fail the test. In the pc-scheme dialect it takes an item instead, and drops its first match.
(define (remove unwanted? items)
  (%check-list items 'remove)
  (filter (lambda (item) (not (holds? unwanted? item))) items))

;;> Two values: the items that pass the test, and those that fail.
(define (partition test items)
  (%check-list items 'partition)
  (let next ((items items) (passed '()) (failed '()))
    (cond ((not (pair? items)) (values (reverse passed) (reverse failed)))
          ((holds? test (car items)) (next (cdr items) (cons (car items) passed) failed))
          (else (next (cdr items) passed (cons (car items) failed))))))

;;> The results of `map` that are true.
(define (filter-map procedure items . more)
  (%check-lists (cons items more) 'filter-map)
  (let ((results (apply map procedure items more)))
    (delete #f (if (%in-dialect? procedure) (delete '() results) results))))

;;> How many items pass the test.
(define (count test items . more)
  (cond ((pair? more) (count (%on-row test) (%rows (cons items more) 'count)))
        (else (%check-list items 'count)
              (fold (lambda (item total) (if (holds? test item) (+ total 1) total)) 0 items))))

;;> The index of the first item that passes the test, or `#f`.
(define (list-index test items . more)
  (if (pair? more)
      (list-index (%on-row test) (%rows (cons items more) 'list-index))
      (let ((tail (%search-list (rest items 'list-index) (and (holds? test (car rest)) rest))))
        (and tail (%distance items tail)))))

(define (%distance items tail)
  (do ((rest items (cdr rest)) (steps 0 (+ steps 1))) ((eq? rest tail) steps)))

;;> Combines the items from the left, by `(combine result item ...)`.
(define (fold-left combine initial items . more)
  (cond ((pair? more)
         (fold (lambda (row result) (apply combine result row)) initial (%rows (cons items more) 'fold-left)))
        (else (%check-list items 'fold-left)
              (fold (lambda (item result) (combine result item)) initial items))))

;;> Combines the items from the right, by `(combine item ... result)`.
(define (fold-right combine initial items . more)
  (cond ((pair? more) (fold-right (%on-row-and-result combine) initial (%rows (cons items more) 'fold-right)))
        (else (%check-list items 'fold-right)
              (fold combine initial (reverse (or items '()))))))

;;> Like `fold-right`, but starts with the last item. The default is for the empty list.
(define (reduce-right combine default items)
  (%check-list items 'reduce-right)
  (reduce combine default (reverse (or items '()))))

(define (%first-failure test items who)
  (or (%search-list (rest items who) (and (not (holds? test (car rest))) rest)) '()))

;;> The items before the first that fails the test.
(define (take-while test items)
  (list-head items (%distance items (%first-failure test items 'take-while))))

;;> The list from the first item that fails the test.
(define (drop-while test items) (%first-failure test items 'drop-while))

;;> Two values: those of `take-while` and `drop-while`.
(define (span test items) (split-at items (%distance items (%first-failure test items 'span))))

;;> Two values: the items before the first that passes the test, and the list from that one.
(define (break test items) (span (lambda (item) (not (holds? test item))) items))

;;> Two values: those of `take` and `drop`.
(define (split-at items count) (values (take items count) (drop items count)))

(define (%count-before-last count items who)
  (unless (and (pair? items) (not (circular-list? items)))
    (%check-list items who))
  (let ((size (do ((rest items (cdr rest)) (size 0 (+ size 1))) ((not (pair? rest)) size))))
    (if (not (<= 0 count size)) (error who "the list does not have this many items:" count))
    (- size count)))

;;> The last items.
(define (take-right items count) (drop items (%count-before-last count items 'take-right)))

;;> A new list without the last items.
(define (drop-right items count) (take items (%count-before-last count items 'drop-right)))

;;> The items in the opposite order, in front of the tail.
(define (append-reverse items tail) (append! (reverse items) tail))

;;> A list of the first items of the lists, then one of the second items, and so on.
(define (zip items . more) (%rows (cons items more) 'zip))

;;> A list that repeats the arguments without end.
(define (circular-list item . more)
  (let ((items (cons item more)))
    (set-cdr! (last-pair items) items)
    items))

;;> A list of `(item seed)` for the seed, `(successor seed)` and so on, until `stop?` holds. `(tail seed)` ends it.
(define (unfold stop? item successor seed . tail)
  (let next ((seed seed) (items '()))
    (if (holds? stop? seed)
        (append-reverse items (if (pair? tail) ((car tail) seed) '()))
        (let ((items (cons (item seed) items)))
          (next (successor seed) items)))))

;;> A new list of new pairs `(key . value)`.
(define (alist-copy entries) (map (lambda (entry) (cons (car entry) (cdr entry))) entries))

;;> A new list without the pairs whose car equals the key, by `equal?` or the given comparison.
(define (alist-delete key entries . comparison)
  (let ((same? (if (pair? comparison) (car comparison) equal?)))
    (remove (lambda (entry) (holds? same? key (car entry))) entries)))

;;> A list of the results of the procedure on 0, 1 and so on.
(define (list-tabulate count procedure) (map procedure (iota count)))

;;> The list with only the first of each set of items that are `equal?`, or the same by a given comparison.
(define (delete-duplicates items . comparison)
  (%check-list items 'delete-duplicates)
  (if (pair? comparison)
      (let ((same? (car comparison)))
        (reverse (fold (lambda (item kept)
                         (if (any (lambda (earlier) (holds? same? earlier item)) kept) kept (cons item kept)))
                       '()
                       items)))
      (hash-table-keys (%set-of items))))

(define (%member-by item items same?)
  (%search-list (rest items 'member) (and (holds? same? item (car rest)) rest)))

(define (%assoc-by key entries same?)
  (%search-list (rest entries 'assoc) (and (holds? same? key (caar rest)) (car rest))))

(define (%delete-by item items same?) (remove (lambda (other) (holds? same? item other)) items))

(define (%vectors->lists vectors who)
  (map (lambda (items) (if (vector? items) (vector->list items) (error who "expected a vector, but got" items)))
       vectors))

;;> Like `map`, for vectors.
(define (vector-map procedure items . more)
  (list->vector (apply map procedure (%vectors->lists (cons items more) 'vector-map))))

;;> Like `for-each`, for vectors.
(define (vector-for-each procedure items . more)
  (if (and (null? more) (vector? items))
      (do ((index 0 (+ index 1))) ((= index (vector-length items)))
        (procedure (vector-ref items index)))
      (apply for-each procedure (%vectors->lists (cons items more) 'vector-for-each))))
