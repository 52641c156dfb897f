;;; Hash tables

(define %absent (list 'absent))

;;> (hash-table-ref table key [if-absent [if-present]])
;;> The key's value, or the result of `if-present` for it.
;;> For a key that is not there, the result of the thunk, or else an error.
(define (hash-table-ref table key . handlers)
  (let ((value (hash-table-ref/default table key %absent)))
    (cond ((eq? value %absent)
           (if (pair? handlers) ((car handlers)) (error 'hash-table-ref "the table has no key" key)))
          ((and (pair? handlers) (pair? (cdr handlers))) ((cadr handlers) value))
          (else value))))

;;> (hash-table-update! table key procedure [if-absent])
;;> Replaces what `hash-table-ref` gives by the procedure's result for it.
(define (hash-table-update! table key procedure . if-absent)
  (hash-table-set! table key (procedure (apply hash-table-ref table key if-absent))))

;;> Replaces the key's value, or the default, by the procedure's result for it.
(define (hash-table-update!/default table key procedure default)
  (hash-table-set! table key (procedure (hash-table-ref/default table key default))))

;;> Calls the procedure with each key and its value.
(define (hash-table-walk table procedure)
  (for-each procedure (hash-table-keys table) (hash-table-values table)))

;;> Combines the entries by `(combine key value result)`.
(define (hash-table-fold table combine initial)
  (fold combine initial (hash-table-keys table) (hash-table-values table)))

;;> A table of the pairs `(key . value)`. Of two with one key, the first counts.
(define (alist->hash-table pairs . options)
  (let ((table (apply make-hash-table options)))
    (%check-list pairs 'alist->hash-table)
    (for-each (lambda (pair) (hash-table-update!/default table (car pair) values (cdr pair))) pairs)
    table))

;;> Adds the entries of the second table to the first, and returns that.
(define (hash-table-merge! table other)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)

;;> The procedure by which the table compares keys.
(define (hash-table-equivalence-function table) (or (%table-equivalence table) equal?))

(define (%bounded-hash value same? bound)
  (if (pair? bound) (modulo (%hash value same?) (car bound)) (%hash value same?)))

;;> A procedure like `hash` that suits the way in which the table compares keys.
(define (hash-table-hash-function table)
  (let ((same? (hash-table-equivalence-function table)))
    (lambda (value . bound) (%bounded-hash value same? bound))))

;;> A number, below the bound if one is given, that is the same for values which are `equal?`.
(define (hash value . bound) (%bounded-hash value equal? bound))

;;> The same as `hash`.
(define string-hash hash)

;;> Like `hash`, for strings whatever their case.
(define (string-ci-hash string . bound) (%bounded-hash string string-ci=? bound))

;;> Like `hash`, for values which are `eq?`.
(define (hash-by-identity value . bound) (%bounded-hash value eq? bound))

;;;; Sets that keep their order

(define (%set-of members)
  (let ((set (make-hash-table)))
    (for-each (lambda (member) (hash-table-set! set member #t)) members)
    set))

(define (%in-set? set member) (hash-table-exists? set member))

;; Adds the member, and tells whether it is new.
(define (%first-visit? set member)
  (and (not (%in-set? set member))
       (begin (hash-table-set! set member #t) #t)))

(define (%push-entry! table key value)
  (hash-table-set! table key (cons value (hash-table-ref/default table key '()))))
