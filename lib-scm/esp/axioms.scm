;;; Entity structures

(define (%refuse-by-axiom who en axiom template . arguments)
  (%ses-error who en "the axiom of ~a forbids this: ~a" axiom (apply format #f template arguments)))

(define (%check-alternation who en parent child)
  (when (eq? (%item-entity? parent) (%item-entity? child))
    (%refuse-by-axiom who en "alternating mode" "~a cannot be under ~a, which takes ~a"
                      (%item-in-words child) (%item-in-words parent)
                      (if (%item-entity? parent) "aspects and specializations" "entities"))))

(define (%refuse-repetition who en parent child)
  (%refuse-by-axiom who en "strict hierarchy" "~a, under ~a, would be below itself"
                    (%item-name child) (%item-name parent)))

(define (%refuse-twin who en parent name)
  (%refuse-by-axiom who en "valid brothers" "~a would have two children named ~a" (%item-in-words parent) name))

(define (%refuse-second-attribute who en item name)
  (%refuse-by-axiom who en "attached variables" "~a would have two attributes named ~a" (%item-in-words item) name))

(define (%refuse-second-member who en aspect)
  (%ses-error who en "~a can have only one entity, which stands for all its members" (%item-in-words aspect)))

;; Whether the child, which may be in the structure already, can go under the parent.
(define (%check-branch who en parent child)
  (let* ((name (%item-name child))
         (present (%ses-find en name)))
    (%check-alternation who en parent child)
    (when (%item-has-child? parent name)
      (%refuse-twin who en parent name))
    (when (and present (memq parent (%items-from en present (make-hash-table eq?))))
      (%refuse-repetition who en parent child))
    (when (and present (not (equal? (%item-kind present) (%item-kind child))))
      (%refuse-by-axiom who en "uniformity" "~a cannot have the name of ~a"
                        (%item-in-words child) (%item-in-words present)))
    (when (and (%item-multiple? parent) (not (%item-leaf? parent)))
      (%refuse-second-member who en parent))))

;; Uniformity and valid brothers need no test here: a table of items, with sets of children, cannot break them.
(define (%check-axioms who en)
  (define open? (make-hash-table eq?))
  (unless (%item-entity? (%ses-root en))
    (%refuse-by-axiom who en "alternating mode" "the root is ~a" (%item-in-words (%ses-root en))))
  (let visit ((item (%ses-root en)))
    (hash-table-set! open? item #t)
    (let ((twice (%first-repeated (map car (%item-attributes item)))))
      (when twice (%refuse-second-attribute who en item twice)))
    (when (and (%item-multiple? item) (> (length (%item-child-names item)) 1))
      (%refuse-second-member who en item))
    (for-each (lambda (child)
                (%check-alternation who en item child)
                (cond ((not (hash-table-exists? open? child)) (visit child))
                      ((hash-table-ref open? child) (%refuse-repetition who en item child))))
              (%ses-children en item))
    (hash-table-set! open? item #f)))

;; A name that is in the list twice, or #f.
(define (%first-repeated names)
  (and (pair? names)
       (pair? (cdr names))
       (let ((seen (make-hash-table eq?)))
         (find (lambda (name) (not (%first-visit? seen name))) names))))

;;> Checks the five axioms on a whole structure. Returns `#t`, or raises an error that names the one that is broken.
(define (test-axioms en)
  (%check-axioms 'test-axioms (%ses-named 'test-axioms en))
  #t)
