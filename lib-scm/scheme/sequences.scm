;;; More on lists, vectors and strings

;;> The same as `map`.
(define mapcar map)

;;> The items that fail the test. In the pc-scheme dialect it takes an item instead, as `delete` does.
(define (remove unwanted? items)
  (filter (lambda (item) (not (holds? unwanted? item))) items))

;;> Two values: the items that pass the test, and those that fail.
(define (partition test items)
  (let ((sides (fold (lambda (item sides)
                       (if (holds? test item)
                           (cons (cons item (car sides)) (cdr sides))
                           (cons (car sides) (cons item (cdr sides)))))
                     '(() . ())
                     items)))
    (values (reverse (car sides)) (reverse (cdr sides)))))

;;> The results of `map` that are true.
(define (filter-map procedure . lists)
  (filter values (map (%on-row procedure) (%rows lists))))

;;> How many items pass the test.
(define (count test . lists)
  (length (apply filter-map test lists)))

;;> The index of the first item that passes the test, or `#f`.
(define (list-index test . lists)
  (let* ((rows (%rows lists))
         (tail (find-tail (%on-row test) rows)))
    (and tail (- (length rows) (length tail)))))

;;> Combines the items from the left, by `(combine result item ...)`.
(define (fold-left combine initial . lists)
  (fold (lambda (row result) (apply combine result row)) initial (%rows lists)))

;;> Combines the items from the right, by `(combine item ... result)`.
(define (fold-right combine initial . lists)
  (fold (lambda (row result) (apply combine (append row (list result)))) initial (reverse (%rows lists))))

;;> The items before the first that fails the test.
(define (take-while test items)
  (list-head items (- (length items) (length (drop-while test items)))))

;;> The list from the first item that fails the test.
(define (drop-while test items)
  (or (find-tail (lambda (item) (not (holds? test item))) items) '()))

;;> A list of the results of the procedure on 0, 1 and so on.
(define (list-tabulate count procedure) (map procedure (iota count)))

;;> The lists of a list, joined.
(define (concatenate lists) (apply append lists))

;;> The list with only the first of each set of items that are `equal?`, or the same by a given comparison.
(define (delete-duplicates items . same?)
  (if (pair? same?)
      (reverse (fold (lambda (item kept) (if (member item kept (car same?)) kept (cons item kept))) '() items))
      (let ((seen (make-hash-table)))
        (for-each (lambda (item) (hash-table-set! seen item #t)) items)
        (hash-table-keys seen))))

(define (%member-by item items same?) (find-tail (lambda (other) (holds? same? item other)) items))
(define (%assoc-by key entries same?) (find (lambda (entry) (holds? same? key (car entry))) entries))
(define (%delete-by item items same?) (remove (lambda (other) (holds? same? item other)) items))

;;> Like `map`, for vectors.
(define (vector-map procedure . vectors) (list->vector (apply map procedure (map vector->list vectors))))

;;> Like `for-each`, for vectors.
(define (vector-for-each procedure . vectors) (apply for-each procedure (map vector->list vectors)))

;;> Like `map`, for strings.
(define (string-map procedure . strings) (list->string (apply map procedure (map string->list strings))))

;;> Like `for-each`, for strings.
(define (string-for-each procedure . strings) (apply for-each procedure (map string->list strings)))
