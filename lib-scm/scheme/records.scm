;;; Structures and records

;;> (define-structure name slot ...)
;;> (define-structure (name (include other)) slot ...)
;;> Defines `(make-NAME 'slot value ...)`, `NAME?`, and for each slot an accessor `NAME-SLOT` that `set!` can write
;;> through. A slot is a name, which starts as `()`, or `(name default)`. With `include`, the slots of the other
;;> structure come first, and its accessors and its predicate take this one too.
(define-syntax define-structure
  (er-macro-transformer
   (lambda (form rename compare)
     (define (slot? slot)
       (or (%identifier? slot) (and (list? slot) (<= 1 (length slot) 2) (%identifier? (car slot)))))
     (define (heading? heading)
       (or (%identifier? heading) (%includes-structure? (%strip heading))))
     (unless (and (list? form) (pair? (cdr form)) (heading? (cadr form)) (every slot? (cddr form)))
       (%syntax-error form "bad syntax: expected (define-structure name slot (slot default) ...)"))
     (let* ((heading (%strip (cadr form)))
            (name (if (pair? heading) (car heading) heading))
            (own-slots (map (lambda (slot) (if (pair? slot) slot (list slot))) (cddr form)))
            (slots (%declare-structure! form name (and (pair? heading) (cadadr heading)) own-slots)))
       `(,(rename '%define-structure) ,name ,(symbol-append 'make- name) ,(symbol-append name '?)
         ,@(map (lambda (slot) (cons (symbol-append name '- (%strip (car slot))) slot)) slots))))))

(define (%includes-structure? heading)
  (and (list? heading) (= (length heading) 2) (symbol? (car heading))
       (let ((option (cadr heading)))
         (and (list? option) (= (length option) 2) (eq? (car option) 'include) (symbol? (cadr option))))))

;; By its name, each structure's slots, and the names of those that it includes, the nearest first.
(define %structure-slots (make-hash-table eq?))
(define %included-structures (make-hash-table eq?))

;; Returns all its slots. One that it lists again keeps its place, and gets the new default.
(define (%declare-structure! form name other own-slots)
  (define (namesake slot slots) (find (lambda (rival) (eq? (%strip (car rival)) (%strip (car slot)))) slots))
  (when (and other (not (hash-table-exists? %structure-slots other)))
    (%syntax-error form "there is no structure to include named" other))
  (let* ((inherited (hash-table-ref/default %structure-slots other '()))
         (included (if other (cons other (hash-table-ref/default %included-structures other '())) '()))
         (slots (append (map (lambda (slot) (or (namesake slot own-slots) slot)) inherited)
                        (filter (lambda (slot) (not (namesake slot inherited))) own-slots))))
    (hash-table-set! %structure-slots name slots)
    (hash-table-set! %included-structures name included)
    (%set-included-families! name included)
    slots))

(define-syntax %define-structure
  (syntax-rules ()
    ((_ name constructor predicate (accessor slot default ...) ...)
     (begin
       (define constructor
         (%structure-constructor (%make-prototype 'name '(slot ...)) (list (cons 'slot (lambda () default)) ... ...)))
       (define (predicate value) (%in-family? value 'name))
       (define accessor (%make-accessor 'accessor 'name 'slot)) ...))))

(define (%structure-constructor prototype defaults)
  (lambda given
    (define structure (%record-with prototype given))
    (define (given? slot)
      (let next ((given given))
        (and (pair? given) (or (eq? (car given) slot) (next (cddr given))))))
    (for-each (lambda (default) (unless (given? (car default)) (%record-set! structure (car default) ((cdr default)))))
              defaults)
    structure))

;;> (define-record-type name (constructor field ...) predicate (field accessor [modifier]) ...)
;;> Defines a record type. `set!` can write through its accessors.
(define-syntax define-record-type
  (er-macro-transformer
   (lambda (form rename compare)
     (define (names? form least most)
       (and (list? form) (<= least (length form) most) (every %identifier? form)))
     (define (listed part) (if (pair? part) part (list part)))
     (unless (and (list? form) (>= (length form) 4) (every (lambda (field) (names? (listed field) 1 3)) (cddddr form)))
       (%syntax-error form "bad syntax: expected (define-record-type name (constructor field ...) predicate"
                      '(field accessor modifier) '...))
     (let* ((type (car (listed (cadr form))))
            (family (%without-angle-brackets (%strip type)))
            (specifications (map listed (cddddr form)))
            (fields (map car specifications))
            (constructor (caddr form))
            (given (if (pair? constructor) (cdr constructor) fields)))
       (for-each (lambda (field)
                   (unless (memq field fields) (%syntax-error constructor "the record has no field" field)))
                 given)
       `(,(rename 'begin)
         (,(rename 'define) ,type (,(rename '%prototype) ,family ,@fields))
         ,@(if constructor
               `((,(rename '%define-constructor) (,(car (listed constructor)) ,@given) (,family ,@fields)
                  ,@(map (lambda (field) (and (memq field given) field)) fields)))
               '())
         ,@(if (cadddr form) `((,(rename '%define-predicate) ,(cadddr form) (,family ,@fields))) '())
         ,@(map (lambda (specification) `(,(rename '%define-field) ,family ,@specification)) specifications))))))

(define (%without-angle-brackets name)
  (let* ((text (symbol->string name))
         (last (- (string-length text) 1)))
    (if (and (> last 1) (char=? (string-ref text 0) #\<) (char=? (string-ref text last) #\>))
        (string->symbol (substring text 1 last))
        name)))

(define-syntax %prototype
  (syntax-rules ()
    ((_ family . fields) (%make-prototype 'family 'fields))))

(define-syntax %define-constructor
  (syntax-rules ()
    ((_ (constructor . given) type . values)
     (define constructor
       (let ((prototype (%prototype . type)))
         (named-lambda (constructor . given) (%make-record prototype . values)))))))

(define-syntax %define-predicate
  (syntax-rules ()
    ((_ predicate type)
     (define predicate
       (let ((prototype (%prototype . type)))
         (named-lambda (predicate value) (%record-of? prototype value)))))))

(define-syntax %define-field
  (syntax-rules ()
    ((_ family field) (begin))
    ((_ family field accessor) (define accessor (%make-accessor 'accessor 'family 'field)))
    ((_ family field accessor modifier)
     (begin (%define-field family field accessor)
            (define (modifier record value) (set! (accessor record) value))))))
