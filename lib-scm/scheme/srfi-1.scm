;;; The rest of SRFI 1

;;> `cons` with its arguments the other way round.
(define (xcons rest first) (cons first rest))

;;> The association list with a new pair in front.
(define (alist-cons key value entries) (cons (cons key value) entries))

;;> The same as `list?`.
(define proper-list? list?)

;;> Whether the value ends in something other than `()`. Any other atom does.
(define (dotted-list? value) (not (or (list? value) (circular-list? value))))

;;> The same as `atom?`.
(define not-pair? atom?)

;;> Like `null?`, but what is neither a pair nor `()` is an error.
(define (null-list? items)
  (and (not (pair? items)) (begin (%check-list items 'null-list?) #t)))

;;> The length, or `#f` for a circular list.
(define (length+ items) (and (not (circular-list? items)) (length items)))

;;> Whether the lists have the same items in the same order, by the comparison.
(define (list= same? . lists)
  (%each-to-next? (lambda (a b) (and (= (length a) (length b)) (every same? a b))) lists))

(define (%each-to-next? related? items)
  (or (null? items) (and (every related? items (cdr items)) #t)))

;;> The sixth item.
(define (sixth items) (list-ref items 5))

;;> The seventh item.
(define (seventh items) (list-ref items 6))

;;> The eighth item.
(define (eighth items) (list-ref items 7))

;;> The ninth item.
(define (ninth items) (list-ref items 8))

;;> The tenth item.
(define (tenth items) (list-ref items 9))

;;> Two values: the parts of a pair.
(define (car+cdr pair) (values (car pair) (cdr pair)))

(define (%columns rows count)
  (apply values (map (lambda (index) (map (lambda (row) (list-ref row index)) rows)) (iota count))))

;;> A list of the first items of the lists.
(define (unzip1 rows) (%columns rows 1))

;;> Two values: a list of the first items of the lists, and one of the second items.
(define (unzip2 rows) (%columns rows 2))

;;> Like `unzip2`, for three values.
(define (unzip3 rows) (%columns rows 3))

;;> Like `unzip2`, for four values.
(define (unzip4 rows) (%columns rows 4))

;;> Like `unzip2`, for five values.
(define (unzip5 rows) (%columns rows 5))

;;> Like `unfold`, but each item goes in front of the earlier ones, and the last argument, if given, is the tail itself.
(define (unfold-right stop? item successor seed . tail)
  (append-reverse (unfold stop? item successor seed) (if (pair? tail) (car tail) '())))

;; For each step along the lists, a list of their pairs there.
(define (%rows-of-pairs lists who)
  (%check-lists lists who)
  (unfold (lambda (pairs) (not (every pair? pairs))) values (lambda (pairs) (map cdr pairs)) lists))

;;> Like `fold`, over the pairs of the lists.
(define (pair-fold combine initial items . more)
  (fold (%on-row-and-result combine) initial (%rows-of-pairs (cons items more) 'pair-fold)))

;;> Like `fold-right`, over the pairs of the lists.
(define (pair-fold-right combine initial items . more)
  (fold-right (%on-row-and-result combine) initial (%rows-of-pairs (cons items more) 'pair-fold-right)))

;;> Like `for-each`, over the pairs of the lists.
(define (pair-for-each procedure items . more)
  (for-each (lambda (row) (apply procedure row)) (%rows-of-pairs (cons items more) 'pair-for-each)))

;;> The same as `map`.
(define map-in-order map)

;;;; Lists as sets. The first argument compares two items.

(define (%all-among? same? items others) (every (lambda (item) (member item others same?)) items))

;;> Whether each list has all the items of the one before it.
(define (lset<= same? . lists) (%each-to-next? (lambda (a b) (%all-among? same? a b)) lists))

;;> Whether the lists have the same items, in any order.
(define (lset= same? . lists)
  (%each-to-next? (lambda (a b) (and (%all-among? same? a b) (%all-among? (lambda (y x) (holds? same? x y)) b a))) lists))

;;> The list with those of the new items in front that it lacks.
(define (lset-adjoin same? items . new-items)
  (fold (lambda (new items) (if (any (lambda (item) (holds? same? item new)) items) items (cons new items)))
        items
        new-items))

;;> The items that are in any of the lists.
(define (lset-union same? . lists)
  (reduce (lambda (next items) (if (null? items) next (apply lset-adjoin same? items next))) '() lists))

;;> The items of the first list that are in all the others.
(define (lset-intersection same? items . others)
  (filter (lambda (item) (every (lambda (other) (member item other same?)) others)) items))

;;> Two values: the items of the first list that are in none of the others, and the rest.
(define (lset-diff+intersection same? items . others)
  (partition (lambda (item) (not (any (lambda (other) (member item other same?)) others))) items))

;;> The items of the first list that are in none of the others.
(define (lset-difference same? items . others)
  (receive (difference rest) (apply lset-diff+intersection same? items others) difference))

;;> The items that are in an odd number of the lists.
(define (lset-xor same? . lists)
  (reduce (lambda (b a) (append-reverse (lset-difference same? a b) (lset-difference same? b a))) '() lists))

;;;; These are allowed to change their lists, and do not.

;;> The same as `alist-delete`.
(define alist-delete! alist-delete)

;;> The same as `append-map`.
(define append-map! append-map)

;;> The same as `append-reverse`.
(define append-reverse! append-reverse)

;;> The same as `break`.
(define break! break)

;;> The same as `concatenate`.
(define concatenate! concatenate)

;;> The same as `delete-duplicates`.
(define delete-duplicates! delete-duplicates)

;;> The same as `drop-right`.
(define drop-right! drop-right)

;;> The same as `filter`.
(define filter! filter)

;;> The same as `lset-diff+intersection`.
(define lset-diff+intersection! lset-diff+intersection)

;;> The same as `lset-difference`.
(define lset-difference! lset-difference)

;;> The same as `lset-intersection`.
(define lset-intersection! lset-intersection)

;;> The same as `lset-union`.
(define lset-union! lset-union)

;;> The same as `lset-xor`.
(define lset-xor! lset-xor)

;;> The same as `map`.
(define map! map)

;;> The same as `partition`.
(define partition! partition)

;;> The same as `remove`.
(define remove! remove)

;;> The same as `span`.
(define span! span)

;;> The same as `split-at`.
(define split-at! split-at)

;;> The same as `take`.
(define take! take)

;;> The same as `take-while`.
(define take-while! take-while)
