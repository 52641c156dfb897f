;;; Entity structures

;; The value of an attribute is data, or a rule: a choice among values, or a formula. A rule starts with a tag that no
;; data can hold, so a list in an old file that happens to start with `one-of` stays a list.
(define %one-of-tag (list 'one-of))
(define %computed-tag (list 'computed))

(define (%one-of? value) (and (pair? value) (eq? (car value) %one-of-tag)))
(define (%computed? value) (and (pair? value) (eq? (car value) %computed-tag)))
(define (%rule? value) (or (%one-of? value) (%computed? value)))
(define (%options-of rule) (cdr rule))
(define (%formula-of rule) (cadr rule))

;; The value as the user writes it.
(define (%written-value value) (if (%rule? value) (cons (caar value) (cdr value)) value))

(define (%read-value who en item name written)
  (define (refuse problem) (%ses-error who en "the attribute ~a of ~a ~a" name (%item-name item) problem))
  (define (rule? written) (and (pair? written) (memq (car written) '(one-of computed))))
  (cond ((not (rule? written)) written)
        ((not (%item-entity? item)) (refuse "must be data: only those of an entity can be chosen or computed"))
        ((eq? (car written) 'computed)
         (unless (and (list? written) (= (length written) 2))
           (refuse "needs one formula, as in (computed (* 2 servers))"))
         (%check-formula (cadr written) '(value count)
                         (lambda (part expected) (refuse (format #f "has ~a where it needs ~a" (%brief part) expected))))
         (cons %computed-tag (cdr written)))
        ((not (list? written)) (refuse "needs a list, as in (one-of 1 2 3)"))
        ((null? (cdr written)) (refuse "has an empty one-of: list the values to choose from"))
        ((any rule? (cdr written)) (refuse "has a one-of or a computed within its one-of, which takes only data"))
        (else (cons %one-of-tag (delete-duplicates (cdr written))))))

(define (%has-rule? kind? item) (any (lambda (attribute) (kind? (cadr attribute))) (%item-attributes item)))

;;> Attaches an attribute to an item. The value is data, `()` to be given when pruning, `(one-of VALUE ...)` to be
;;> chosen then, or `(computed FORMULA)`.
(define (add-attribute en item-name name value)
  (let* ((en (%ses-named 'add-attribute en))
         (item (%ses-item 'add-attribute en item-name))
         (name (%checked-symbol 'add-attribute "the attribute's name" name)))
    (%change-attributes! 'add-attribute en item
                         (%with-attribute 'add-attribute en item name (%read-value 'add-attribute en item name value)))))

(define (%with-attribute who en item name value)
  (when (assq name (%item-attributes item))
    (%refuse-second-attribute who en item name))
  (append (%item-attributes item) (list (list name value))))

;;> Replaces the value of an attribute that the item has.
(define (set-attribute en item-name name value)
  (let* ((en (%ses-named 'set-attribute en))
         (item (%ses-item 'set-attribute en item-name))
         (old (%attribute-named 'set-attribute en item name))
         (new (list name (%read-value 'set-attribute en item name value))))
    (%change-attributes! 'set-attribute en item (map (%replacing old new) (%item-attributes item)))))

(define (%change-attributes! who en item attributes)
  (let ((before (%item-attributes item)))
    (set! (%item-attributes item) attributes)
    (when (%has-rule? %computed? item)
      (%check-circles en (list item)
                      (lambda (entity name message)
                        (set! (%item-attributes item) before)
                        (%ses-error who en "~a" message))))))

;;> The attributes of an item, as `((name value) ...)`. In a pruned structure, a computed one is its number.
(define (attributes? en item-name)
  (let* ((en (%ses-named 'attributes? en))
         (item (%ses-item 'attributes? en item-name))
         (shown (if (and (%has-rule? %computed? item) (%design? en)) ((%evaluator 'attributes? en) item) item)))
    (map (lambda (attribute) (list (car attribute) (%written-value (cadr attribute)))) (%item-attributes shown))))

(define (%attribute-named who en item name)
  (or (assq name (%item-attributes item))
      (%ses-error who en "~a has no attribute ~a; it has: ~a"
                  (%item-in-words item) name (%in-words (map car (%item-attributes item))))))

;;> The value of an item's attribute.
(define (get-attribute-value en item-name name)
  (let ((en (%ses-named 'get-attribute-value en)))
    (%attribute-named 'get-attribute-value en (%ses-item 'get-attribute-value en item-name) name)
    (cadr (assq name (attributes? en item-name)))))

;;> Takes an attribute from an item.
(define (delete-attribute en item-name name)
  (let* ((en (%ses-named 'delete-attribute en))
         (item (%ses-item 'delete-attribute en item-name)))
    (set! (%item-attributes item) (delete (%attribute-named 'delete-attribute en item name) (%item-attributes item)))))
