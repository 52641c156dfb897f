;;; Hash tables

(define %absent (list 'absent))

;;> (hash-table-ref table key [if-absent])
;;> The key's value. For a key that is not there, the result of the thunk, or else an error.
(define (hash-table-ref table key . if-absent)
  (let ((value (hash-table-ref/default table key %absent)))
    (cond ((not (eq? value %absent)) value)
          ((pair? if-absent) ((car if-absent)))
          (else (error 'hash-table-ref "the table has no key" key)))))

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
    (for-each (lambda (pair) (hash-table-update!/default table (car pair) values (cdr pair))) pairs)
    table))

;;> Adds the entries of the second table to the first, and returns that.
(define (hash-table-merge! table other)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)

;;> How the table compares keys: `equal?` or `eqv?`.
(define (hash-table-equivalence-function table) (if (%structural-table? table) equal? eqv?))

;;> A number, below the bound if one is given, that is the same for values which are `equal?`.
(define (hash value . bound) (if (pair? bound) (modulo (%hash value) (car bound)) (%hash value)))

;;> The same as `hash`.
(define string-hash hash)
