;;; Choices, and what an entity inherits

;; Checked choices are a table. Its keys are the name of a specialization, of an entity (for its aspect) or of a
;; multiple aspect (for its coupling type); (count ASPECT); and (attributes ENTITY), for a list of (name value).
(define (%choice-form? choice) (and (%clause? choice) (<= 2 (length choice) 3) (symbol? (cadr choice))))

(define (%choice-table en choices)
  (let ((given (make-hash-table)))
    (unless (list? choices)
      (%ses-error 'prune en "expected a list of choices or the name of a file, but got ~a" (%brief choices)))
    (for-each (lambda (choice) (%add-choice! en given choice)) choices)
    given))

(define (%given given key) (hash-table-ref/default given key #f))
(define (%given-attributes given entity) (hash-table-ref/default given (list 'attributes (%item-name entity)) '()))
(define (%count-of given aspect) (or (%given given (list 'count (%item-name aspect))) (%item-count aspect)))

(define (%refuse-choice en choice cause candidates)
  (%ses-error 'prune en "the choice ~a ~a; the candidates are: ~a" (%brief choice) cause (%in-words candidates)))

(define (%add-choice! en given choice)
  (unless (%choice-form? choice)
    (%ses-error 'prune en "expected a choice such as (SPECIALIZATION ENTITY) or (ENTITY ATTRIBUTE VALUE), but got ~a"
                (%brief choice)))
  (let* ((item (or (%ses-find en (car choice))
                   (%refuse-choice en choice "names no item"
                                   (map %item-name
                                        (filter (lambda (item) (%offers-choice? en item)) (%ses-items en))))))
         (word (cadr choice)))
    (define (set-once! key value)
      (unless (equal? value (hash-table-ref/default given key value))
        (%ses-error 'prune en "the choice ~a contradicts the earlier one of ~a" (%brief choice) (%given given key)))
      (hash-table-set! given key value))
    (define (choose! item value candidates)
      (unless (memq value candidates)
        (%refuse-choice en choice "is unknown" candidates))
      (set-once! (%item-name item) value))
    (cond ((pair? (cddr choice))
           (cond ((and (%item-entity? item) (not (%about-members? en item word)))
                  (%add-value! en given item (cdr choice)))
                 ((not (or (%item-entity? item) (%item-multiple? item)))
                  (%refuse-choice en choice "is unknown" (%item-child-names item)))
                 ((eq? word 'count)
                  (let ((aspect (%multiple-aspect 'prune en (car choice))))
                    (%check-count 'prune en aspect (caddr choice))
                    (set-once! (list 'count (%item-name aspect)) (caddr choice))))
                 ((eq? word 'coupling)
                  (let ((aspect (%multiple-aspect 'prune en (car choice))))
                    (choose! aspect (caddr choice) (%possible-coupling-types aspect))))
                 (else (%refuse-choice en choice "is unknown" '(count coupling)))))
          ((%item-specialization? item) (choose! item word (%item-child-names item)))
          ((%item-multiple? item) (choose! item word (%possible-coupling-types item)))
          ((%item-aspect? item) (%ses-error 'prune en "~a has nothing to choose" (%item-in-words item)))
          ((find (lambda (kinds) (%item-has-child? kinds word)) (%ses-specializations en item))
           => (lambda (kinds) (set-once! (%item-name kinds) word)))
          ((and (%item-has-child? item word) (%item-aspect? (%ses-find en word))) (set-once! (%item-name item) word))
          (else (choose! item word (%conceivable-aspects en item))))))

(define (%offers-choice? en item)
  (or (%item-multiple? item) (%leaves-a-choice? en item) (%has-rule? null? item)))

;; The count and the coupling type may be given on the multiple entity too.
(define (%about-members? en entity word)
  (and (memq word '(count coupling))
       (not (assq word (%item-attributes entity)))
       (any %item-multiple? (%ses-children en entity))))

(define (%add-value! en given entity attribute)
  (let ((earlier (assq (car attribute) (%given-attributes given entity))))
    (when (and earlier (not (equal? earlier attribute)))
      (%ses-error 'prune en "~a of ~a is given two values: ~a and ~a"
                  (car attribute) (%item-name entity) (%brief (cadr earlier)) (%brief (cadr attribute))))
    (unless earlier
      (hash-table-set! given (list 'attributes (%item-name entity))
                       (append (%given-attributes given entity) (list attribute))))))

(define (%possible-coupling-types aspect)
  (if (null? (%item-coupling-types aspect)) %default-coupling-types (%item-coupling-types aspect)))

;; The aspects of all the entities that specializations join this one to, above it or below.
(define (%conceivable-aspects en entity)
  (let ((parents (%parent-table en))
        (seen (make-hash-table eq?)))
    (delete-duplicates
     (let visit ((item entity))
       (cond ((not (%first-visit? seen item)) '())
             ((%item-aspect? item) (list (%item-name item)))
             (else (append-map visit (append (%ses-children en item)
                                             (remove %item-aspect?
                                                     (hash-table-ref/default parents (%item-name item) '()))))))))))

(define (%read-choices file)
  (let* ((path (%locate file '()))
         (data (%explain-errors (lambda () (format #f "prune: cannot read the choices in ~a" path))
                                (lambda () (%read-data (%file-text path))))))
    ;; The list may be quoted, or lack its outer parentheses.
    (cond ((or (not (= (length data) 1)) (not (list? (car data)))) data)
          ((and (%clause? (car data)) (eq? (caar data) 'quote) (= (length (car data)) 2)) (cadar data))
          ((%clause? (car data)) data)
          (else (car data)))))

;;;; Inheritance

;; An inherited attribute is (name value giver owner options). The giver is the entity for which a choice gave the value.
;; The owner is the one that has the rule, if the structure has a rule for it, and the options are those of a one-of.
;; Each of the three may be #f.
(define (%giver attribute) (third attribute))
(define (%rule-owner attribute) (fourth attribute))
(define (%offered-values attribute) (list-ref attribute 4))

(define (%attribute-point attribute) (list (or (%giver attribute) (%rule-owner attribute)) (car attribute)))

;; The choice 2 means the option 2.0.
(define (%as-option value options)
  (or (and (number? value) (not (member value options)) (find (lambda (it) (and (number? it) (= it value))) options))
      value))

(define (%chosen-attributes item)
  (map car (filter (lambda (attribute) (%one-of? (cadr attribute))) (%item-attributes item))))

;; The attributes so far, with those of a more special entity. A choice outranks what the structure says, but an answer to
;; a one-of goes when the one-of does.
(define (%inherit attributes entity given)
  (define (declared name value present)
    (let ((rule (list (and (%rule? value) (%item-name entity)) (and (%one-of? value) (%options-of value)))))
      (if (and present (%giver present) (or (%one-of? value) (not (%offered-values present))))
          (append (take present 3) rule)
          (cons* name value #f rule))))
  (define (chosen name value present)
    (cons* name value (%item-name entity) (if present (list-tail present 3) '(#f #f))))
  (define (override make)
    (lambda (attribute attributes)
      (let* ((present (assq (car attribute) attributes))
             (new (make (car attribute) (cadr attribute) present)))
        (if present (map (%replacing present new) attributes) (append attributes (list new))))))
  (fold (override chosen)
        (fold (override declared) attributes (%item-attributes entity))
        (%given-attributes given entity)))

;; A lineage is an entity that has a place in the tree, and then the special entities that were chosen for it. Its
;; aspects are those of them all. The choice among them belongs to the one that has them, so that it is the same
;; wherever that occurs, or else to the first.
(define (%aspect-candidates en lineage)
  (delete-duplicates (append-map (lambda (entity) (map %item-name (%ses-aspects en entity))) lineage)))

(define (%aspect-chooser en lineage)
  (let ((owners (delete-duplicates (map %item-name (filter (lambda (entity) (pair? (%ses-aspects en entity))) lineage)))))
    (if (= (length owners) 1) (car owners) (%item-name (car lineage)))))
