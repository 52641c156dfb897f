;;; Relations and modules

;; Relations and tables are plain data, so a state that holds one can be copied, stepped back and saved.
(define %relation (%make-prototype 'relation '(attributes tuples)))
(define %relation-attributes (%make-accessor 'get-attributes 'relation 'attributes))
(define %relation-tuples (%make-accessor 'get-tuples 'relation 'tuples))

;;> (relation [attributes [rows]])
;;> A relation: rows under named columns. It is empty unless they are given.
(define (relation . contents)
  (let ((new (%make-record %relation '() '())))
    (for-each (lambda (set value) (set new value)) (list set-attributes set-tuples) contents)
    new))

;;> The names of the columns.
(define (get-attributes relation) (%relation-attributes relation))

;;> Names the columns.
(define (set-attributes relation names)
  (%check-list names 'set-attributes)
  (set! (%relation-attributes relation) (or names '())))

;;> All rows, the oldest first.
(define (get-tuples relation) (%relation-tuples relation))

;;> Replaces the rows.
(define (set-tuples relation rows)
  (%check-list rows 'set-tuples)
  (set! (%relation-tuples relation) (or rows '())))

;;> Adds a row at the end, even if it is there already. One of the wrong length is dropped.
(define (assert-rel relation row)
  (when (= (length row) (length (get-attributes relation)))
    (set-tuples relation (append (get-tuples relation) (list row)))))

;;> Removes the first row that is equal to this one.
(define (retract relation row) (set-tuples relation (%period-remove row (get-tuples relation))))

;;> The rows that are equal to the pattern, in which the symbol `-` fits anything.
(define (select-rel relation pattern)
  (define (fits? wanted field) (or (eq? wanted '-) (%period-equal? wanted field)))
  (filter (lambda (row) (and (= (length row) (length pattern)) (every fits? pattern row))) (get-tuples relation)))

;;> The rows that have the values in `((column value) ...)`. An unknown column is ignored.
(define (*get-related relation wanted)
  (select-rel relation (map (lambda (column) (cond ((assoc column wanted) => cadr) (else '-))) (get-attributes relation))))

;;> The rows of `*get-related`, each as a list of `(column value)` for the other columns.
(define (get-related relation wanted)
  (map (lambda (row) (remove (lambda (field) (assoc (car field) wanted)) (map list (get-attributes relation) row)))
       (*get-related relation wanted)))

;;> One field of a row. It is `()` for the row `()`, and for an unknown column.
(define (project-on-attr relation row column)
  (cond ((assoc column (map cons (get-attributes relation) (or row '()))) => cdr)
        (else '())))

;;> The distinct values of a column.
(define (get-range-rel relation column)
  (delete-duplicates (map (lambda (row) (project-on-attr relation row column)) (get-tuples relation))))

;;> The distinct rows, cut down to these columns in the relation's order, and without the fields that are `()`.
(define (project-on-rel relation columns)
  (let ((kept (filter (lambda (column) (member column columns)) (get-attributes relation))))
    (delete-duplicates (map (lambda (row) (delete '() (map (lambda (column) (project-on-attr relation row column)) kept)))
                            (get-tuples relation)))))

;;;; Tables

(define %table (%make-prototype 'table '(pairs)))
(define %table-pairs (%make-accessor 'get-table 'table 'pairs))

;;> (table [pairs])
;;> A map from keys to values, for `table-look-up`. It is empty unless a list of `(key . value)` is given.
(define (table . pairs)
  (let ((new (%make-record %table '())))
    (when (pair? pairs) (set-table new (car pairs)))
    new))

;;> The list of `(key . value)`, the newest first.
(define (get-table table) (%table-pairs table))

;;> What goes with a key in a `table`, or in a list of `(key . value)` such as `get-corresp-tab` gives, or `#f`.
;;> A model's name as the key gives the name of its counterpart.
(define (table-look-up table key)
  (define (named-by-key? entry) (and (%is-a? (car entry) models) (eq? (%model-name (car entry)) key)))
  (define pairs (if (%record? table) (get-table table) table))
  (cond ((assoc key pairs) => cdr)
        ((find named-by-key? pairs) => (lambda (entry) (%model-name (cdr entry))))
        (else #f)))

;;> Replaces the pairs.
(define (set-table table pairs)
  (%check-list pairs 'set-table)
  (set! (%table-pairs table) (or pairs '())))

;;> A new table with the same keys and values.
(define (copy-table original) (table (alist-copy (get-table original))))

;;> Adds a key and its value. If the key is there already, it keeps its value, and a notice is printed.
(define (table-insert-pair table key value)
  (if (assoc key (get-table table))
      (format #t "the table has the key ~s already~%" key)
      (set-table table (cons (cons key value) (get-table table)))))

;;> Removes a key and its value.
(define (table-delete-pair table key) (set-table table (alist-delete key (get-table table))))

;;;; Modules

;;> (build-module name ((variable initial) ...) ((operation (argument ...) procedure) ...))
;;> Defines `(name)`, which makes an object with variables of its own, and `(operation object argument ...)`, which calls
;;> the procedure with the arguments. The procedures see the object's variables.
(define-syntax build-module
  (%transformer
   (%yielding (lambda (form scope)
                (define (entries? entries size)
                  (and (list? entries)
                       (every (lambda (entry) (and (list? entry) (= (length entry) size) (%identifier? (car entry))))
                              entries)))
                (if (and (%operand-count? form 3 3) (%identifier? (second form))
                         (entries? (third form) 2) (entries? (fourth form) 3))
                    (cons (%fresh-identifier '%build-module) (cdr form))
                    (string-append "bad syntax: expected (build-module name ((variable initial) ...) "
                                   "((operation (argument ...) procedure) ...))"))))))

;; Modules may share the name of an operation, so each object has its own list of them.
(define-syntax %build-module
  (syntax-rules ()
    ((_ name ((variable initial) ...) ((operation (argument ...) procedure) ...))
     (begin
       (define (name)
         (let* ((variable initial) ...)
           (%make-record %module 'name (list (cons 'operation procedure) ...))))
       (define (operation object argument ...) ((%operation-of object 'operation) argument ...))
       ...))))

(define %module (%make-prototype 'module '(name operations)))

(define (%operation-of object name)
  (let ((operation (and (%record-of? %module object) (assq name (%record-ref object 'operations)))))
    (if operation (cdr operation) (error name "expected an object of a module with this operation, but got" object))))
