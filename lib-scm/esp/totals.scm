;;; Pruning

;; Whether the structure is pruned, and leaves nothing to choose.
(define (%design? en)
  (and (%ses-pruned? en) (not (any (lambda (item) (%leaves-a-choice? en item)) (%ses-items en)))))

(define (%leaves-a-choice? en item)
  (or (%item-specialization? item)
      (> (length (%ses-aspects en item)) 1)
      (> (length (%item-coupling-types item)) 1)
      (> (length (%item-counts item)) 1)
      (%has-rule? %one-of? item)))

;; A structure that leaves nothing to choose need not have been pruned.
(define (%as-design en) (if (%design? en) en (%pruned en '() #f)))

(define (%members-of aspect) (%number-of-members (or (%item-count aspect) 1)))

;; A procedure that says how often an item occurs in a design, with each member of a multiple entity counted.
(define (%occurrences en)
  (define parents (%parent-table en))
  (define known (make-hash-table eq?))
  (define (through parent) (* (times parent) (if (%item-multiple? parent) (%members-of parent) 1)))
  (define (times item)
    (unless (hash-table-exists? known item)
      (let ((above (hash-table-ref/default parents (%item-name item) '())))
        (hash-table-set! known item (if (null? above) 1 (fold + 0 (map through above))))))
    (hash-table-ref known item))
  times)

;; A procedure that gives an entity of a design with numbers in place of its formulas. The design keeps the formulas, so
;; that they follow if it is pruned again with other values.
(define (%evaluator who en)
  (define entities-named (delay (begin (%check-formulas who en) (%entities-by-name en))))
  (define times (delay (%occurrences en)))
  (define known (make-hash-table))

  (define (number-of entity name)
    (let ((attribute (or (assq name (%item-attributes entity))
                         (%refuse-absent-attribute who en (%item-name entity) name))))
      (cond ((%computed? (cadr attribute)) (computed entity attribute))
            ((%as-number (cadr attribute)))
            (else (%refuse-as-number who en (%item-name entity) name (cadr attribute))))))

  (define (computed entity attribute)
    (let ((key (cons (%item-name entity) (car attribute))))
      (unless (hash-table-exists? known key)
        (let* ((formula (%formula-of (cadr attribute)))
               (number (%reduce formula (lambda (term) (meaning entity term)))))
          (when (nan? number)
            (%ses-error who en "~a of ~a cannot be computed: ~a divides by zero, or has no real value"
                        (car attribute) (%item-name entity) (%brief formula)))
          (hash-table-set! known key number)))
      (hash-table-ref known key)))

  (define (meaning entity term)
    (cond ((symbol? term) (number-of entity term))
          ((eq? (car term) 'count) (count-of ((force entities-named) (second term))))
          (else (value-of ((force entities-named) (second term)) term))))

  (define (count-of entities)
    (cond ((find %item-multiple? (append-map (lambda (entity) (%ses-aspects en entity)) entities)) => %members-of)
          (else (fold + 0 (map (force times) entities)))))

  (define (value-of entities term)
    (let ((numbers (filter-map (lambda (entity)
                                 (and (assq (third term) (%item-attributes entity)) (number-of entity (third term))))
                               entities)))
      (cond ((null? numbers) 0)
            ((every (lambda (number) (= number (car numbers))) numbers) (car numbers))
            (else (%ses-error who en "~a has several values, as ~a stands in several places: ~a"
                              term (second term) (%in-words numbers))))))

  (lambda (entity)
    (if (%has-rule? %computed? entity)
        (begin (force entities-named)
               (%record-with entity
                             (list 'attributes
                                   (map (lambda (attribute)
                                          (if (%computed? (cadr attribute))
                                              (list (car attribute) (computed entity attribute))
                                              attribute))
                                        (%item-attributes entity)))))
        entity)))

;;> The sum of an attribute over the entities of a pruned structure, with each member of a multiple entity counted.
(define (pruning-total en name)
  (let* ((who 'pruning-total)
         (en (%as-design (%ses-named who en)))
         (name (%checked-symbol who "the attribute's name" name))
         (with-numbers (%evaluator who en))
         (times (%occurrences en))
         (holders (filter (lambda (item) (and (%item-entity? item) (assq name (%item-attributes item)))) (%ses-items en))))
    (define (share entity)
      (let ((value (cadr (assq name (%item-attributes (with-numbers entity))))))
        (* (times entity) (or (%as-number value) (%refuse-as-number who en (%item-name entity) name value)))))
    (when (null? holders)
      (%check-attribute-of-family who en name))
    (%rounded (fold %add 0 (map share holders)))))

;; A total of nothing is 0 only if other designs have the attribute. Otherwise its name is misspelt.
(define (%check-attribute-of-family who design name)
  (let* ((family-name (symbol-append 'e: (%family-name (%ses-name design))))
         (family (or (%ses-in-memory family-name)
                     (and (file-exists? (%ses-path family-name)) (%read-saved-ses who family-name))
                     design))
         (names (append (%totalled-attributes design) (map car (append-map %item-attributes (%ses-items family))))))
    (unless (memq name names)
      (%ses-error who design "no entity has the attribute ~a~a" name (%suggestion name names)))))
