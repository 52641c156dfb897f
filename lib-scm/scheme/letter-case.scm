;;; Two spellings of one name

;; Names fold to lower case, so `s` and `S` are one variable. This looks through the text of a file, before any of it
;; runs, for two bindings that were meant to be different:
;;   one replaces the other if both are in one scope, or in one list of variables or slots;
;;   one hides the other if the outer spelling is used where the inner binding holds.
;; It knows the library's binding forms by their names, and takes any other form for a call.

;; An occurrence of a name that the file spells in more than one way.
(define-record-type %spelled (%make-spelled name text position) %spelled?
  (name %spelled-name)
  (text %spelled-text)
  (position %spelled-position))

;; The forms are a list of (form . position).
(define (%check-letter-case forms names)
  (let ((marked (map (lambda (placed) (%mark-spellings (car placed) names)) forms)))
    (%check-body-spellings marked '())
    (for-each (lambda (keyword) (%check-one-scope (%quoted-operands keyword marked))) '(parameter record))
    (%check-one-scope (append-map %structures-defined-by marked))))

;; A copy of the form, in which each of the names is replaced by its occurrence, and every list is proper.
(define (%mark-spellings form names)
  (define (mark pair)
    (let ((item (car pair)))
      (if (memq item names)
          (%make-spelled item (%car-spelling pair) (%car-position pair))
          (%mark-spellings item names))))
  (if (pair? form)
      (let next ((rest form) (marked '()))
        (cond ((pair? rest) (next (cdr rest) (cons (mark rest) marked)))
              ((null? rest) (reverse marked))
              ;; The reader does not note where the name after a dot stands.
              (else (reverse (cons (if (memq rest names) (%make-spelled rest #f 0) rest) marked)))))
      form))

(define (%unmarked item) (if (%spelled? item) (%spelled-name item) item))

(define (%form-keyword form) (and (pair? form) (%unmarked (car form))))

;; The parts of a form from an index on. A form that is too short has none.
(define (%parts-from form index)
  (if (and (pair? form) (> index 0)) (%parts-from (cdr form) (- index 1)) (if (pair? form) form '())))

(define (%part-at form index)
  (let ((rest (%parts-from form index)))
    (and (pair? rest) (car rest))))

;; The name in `name`, `(name value)` or `((name parameter) parameter)`.
(define (%leading-name form) (if (pair? form) (%leading-name (car form)) form))

;; The names in a list of parameters, or in the header of a procedure.
(define (%all-names form) (if (pair? form) (append-map %all-names form) (list form)))

(define (%quoted-datum form) (and (eq? (%form-keyword form) 'quote) (%part-at form 1)))

;; The name in each `(keyword 'name ...)`, however deep.
(define (%quoted-operands keyword form)
  (cond ((or (not (pair? form)) (%quoted-datum form)) '())
        (else (append (if (eq? (%form-keyword form) keyword) (list (%quoted-datum (%part-at form 1))) '())
                      (append-map (lambda (part) (%quoted-operands keyword part)) form)))))

(define (%structures-defined-by form)
  (if (eq? (%form-keyword form) 'define-structure) (list (%part-at form 1)) '()))

(define (%variables-defined-by form)
  (case (%form-keyword form)
    ((define define-integrable define-syntax define-macro define-class
      define-atomic define-executive define-coupled define-processes)
     (list (%leading-name (%part-at form 1))))
    ((define-values) (%all-names (%part-at form 1)))
    ((define-record-type) (append (map %leading-name (list (%part-at form 2) (%part-at form 3)))
                                  (append-map (lambda (field) (%parts-from field 1)) (%parts-from form 4))))
    ((make-pair) (list (%quoted-datum (%part-at form 2))))
    ((begin) (append-map %variables-defined-by (cdr form)))
    (else '())))

;; The names in the clauses that start with one of the keywords, such as `(variables (name value) ...)`.
(define (%declared-in clauses keywords)
  (append-map (lambda (clause) (if (memq (%form-keyword clause) keywords) (cdr clause) '())) clauses))

(define (%same-name? a b) (eq? (%spelled-name a) (%spelled-name b)))

(define (%spelled-apart? a b)
  (and (%same-name? a b)
       (%spelled-text a)
       (%spelled-text b)
       (not (string=? (%spelled-text a) (%spelled-text b)))))

(define (%warn-of-spellings earlier later effect)
  (%warn-once (list 'letter-case (%spelled-name later))
              (%spelled-position later)
              (format #f "~a ~a ~a of line ~a, since letter case does not tell names apart; rename one of them"
                      (%spelled-text later) effect (%spelled-text earlier) (%line-at (%spelled-position earlier)))))

(define (%check-one-scope names)
  (fold (lambda (name earlier)
          (cond ((find (lambda (other) (%spelled-apart? name other)) earlier)
                 => (lambda (other) (%warn-of-spellings other name "is the same name as"))))
          (if (any (lambda (other) (%same-name? name other)) earlier) earlier (cons name earlier)))
        '()
        (filter %spelled? names)))

;; A scope is a list of the occurrences that bind, innermost first.
(define (%scope-with names scope)
  (%check-one-scope names)
  (append (filter %spelled? names) scope))

(define (%check-use use scope)
  (let ((bindings (filter (lambda (binding) (%same-name? binding use)) scope)))
    (when (and (pair? bindings) (%spelled-apart? (car bindings) use))
      (cond ((find (lambda (outer) (equal? (%spelled-text outer) (%spelled-text use))) (cdr bindings))
             => (lambda (meant) (%warn-of-spellings meant (car bindings) "hides")))))))

(define (%check-body-spellings forms scope)
  (%check-each-spelling forms (%scope-with (append-map %variables-defined-by forms) scope)))

(define (%check-each-spelling forms scope)
  (for-each (lambda (form) (%check-spellings form scope)) forms))

;; Each binding is (name value ...), or (names value). Returns the scope within them all.
(define (%check-parallel-bindings bindings scope)
  (for-each (lambda (binding) (%check-spellings (%part-at binding 1) scope)) bindings)
  (%scope-with (%names-bound-by bindings) scope))

(define (%check-sequential-bindings bindings scope)
  (fold (lambda (binding scope) (%check-parallel-bindings (list binding) scope)) scope bindings))

(define (%names-bound-by bindings)
  (append-map (lambda (binding) (%all-names (if (pair? binding) (car binding) binding))) bindings))

(define (%check-spellings form scope)
  (define (part index) (%part-at form index))
  (define (items-of index) (%parts-from (part index) 0))
  (define (check-body index scope) (%check-body-spellings (%parts-from form index) scope))
  (define (check-procedure parameters body-index) (check-body body-index (%scope-with parameters scope)))
  (case (%form-keyword form)
    ((#f quote syntax-rules) (when (%spelled? form) (%check-use form scope)))
    ((quasiquote) (%check-each-spelling (%unquoted-parts (part 1)) scope))
    ((lambda) (check-procedure (%all-names (part 1)) 2))
    ((define define-integrable define-macro named-lambda process) (check-procedure (cdr (%all-names (part 1))) 2))
    ((define-method) (check-procedure (%all-names (part 2)) 3))
    ((case-lambda) (for-each (lambda (clause) (%check-spellings (cons 'lambda (%parts-from clause 0)) scope)) (cdr form)))
    ((receive) (%check-spellings (part 2) scope) (check-procedure (%all-names (part 1)) 3))
    ((let let-values)
     (if (or (pair? (part 1)) (null? (part 1)))
         (check-body 2 (%check-parallel-bindings (items-of 1) scope))
         (check-body 3 (%check-parallel-bindings (items-of 2) (%scope-with (list (part 1)) scope)))))
    ((let* let*-values) (check-body 2 (%check-sequential-bindings (items-of 1) scope)))
    ((letrec letrec*)
     (check-body 2 (%check-parallel-bindings (items-of 1) (%scope-with (%names-bound-by (items-of 1)) scope))))
    ((do) (let ((steps (map (lambda (binding) (%part-at binding 2)) (items-of 1))))
            (%check-each-spelling (append steps (%parts-from form 2)) (%check-parallel-bindings (items-of 1) scope))))
    ((define-structure) (%check-one-scope (map %leading-name (%parts-from form 2))))
    ((define-record-type) (%check-one-scope (map %leading-name (%parts-from form 4))))
    ((define-class) (%check-one-scope (map %leading-name (%declared-in (%parts-from form 2) '(instvars classvars)))))
    ((define-atomic define-executive define-processes) (%check-model-spellings (%parts-from form 2) scope))
    ((case) (%check-spellings (part 1) scope)
            (for-each (lambda (clause) (%check-each-spelling (%parts-from clause 1) scope)) (%parts-from form 2)))
    ((define-coupled) (%check-each-spelling (append-map %code-in-coupled-clause (%parts-from form 2)) scope))
    ;; These start with the name of a phase, a port or a type.
    ((phase goto output define-type) (%check-each-spelling (%parts-from form 2) scope))
    ((on) (check-procedure (%parts-from (part 1) 1) 2))
    ((send send-if-handles)
     (when (memq (%unmarked (part 2)) '(def-state set-ind-vars))
       (%check-one-scope (%parts-from (%quoted-datum (part 3)) 0)))
     (%check-each-spelling (cons (part 1) (%parts-from form 3)) scope))
    (else (%check-each-spelling form scope))))

(define (%unquoted-parts template)
  (cond ((memq (%form-keyword template) '(unquote unquote-splicing)) (cdr template))
        ((pair? template) (append-map %unquoted-parts template))
        (else '())))

(define (%check-model-spellings clauses scope)
  (let ((variables (%declared-in clauses '(variables resources stores stocks)))
        (others (remove (lambda (clause) (memq (%form-keyword clause) '(inports outports variables resources stores stocks)))
                        clauses)))
    (%check-one-scope (map %leading-name variables))
    (%check-one-scope (map %leading-name (%declared-in clauses '(results))))
    (%check-body-spellings (append-map %code-in-clause others) (%check-sequential-bindings variables scope))))

;; The names of ports, and those that components are given, are no uses of variables.
(define (%code-in-coupled-clause clause)
  (case (%form-keyword clause)
    ((components) (append-map (lambda (component) (if (pair? component) (cdr component) (list component))) (cdr clause)))
    ((copies) (%parts-from clause 2))
    ((select) (cdr clause))
    (else '())))

;; The name of a result is no use of a variable.
(define (%code-in-clause clause)
  (if (eq? (%form-keyword clause) 'results)
      (map (lambda (result) (%part-at result 1)) (cdr clause))
      (list clause)))
