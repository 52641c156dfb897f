;;; What computed attributes and constraints depend on

;; Each is (entity name formula).
(define (%formulas-in items)
  (append-map (lambda (entity)
                (filter-map (lambda (attribute)
                              (and (%computed? (cadr attribute))
                                   (list entity (car attribute) (%formula-of (cadr attribute)))))
                            (%item-attributes entity)))
              items))

(define (%constraint-terms en) (append-map %terms (%ses-constraints en)))

;; The terms of all constraints and computed attributes.
(define (%all-terms en)
  (append (%constraint-terms en) (append-map (lambda (entry) (%terms (third entry))) (%formulas-in (%ses-items en)))))

(define (%used-attributes en) (%set-of (filter-map %attribute-read (%all-terms en))))

;; The names of the entities whose values or counts are read.
(define (%referred-entities en) (map cadr (filter %reference? (%all-terms en))))

;; The names of the attributes that the constraints depend on, directly or through computed ones.
(define (%constrained-attributes en)
  (let ((formulas (make-hash-table eq?))
        (found (make-hash-table eq?)))
    (for-each (lambda (entry) (%push-entry! formulas (second entry) (third entry))) (%formulas-in (%ses-items en)))
    (let follow ((terms (%constraint-terms en)))
      (for-each (lambda (name)
                  (when (%first-visit? found name)
                    (follow (append-map %terms (hash-table-ref/default formulas name '())))))
                (filter-map %attribute-read terms)))
    found))

(define (%names-of item) (cons (%item-name item) (%item-aliases item)))

;; A procedure from a name to the entities that have it, or that took the place of one that had.
(define (%entities-by-name en)
  (let ((table (make-hash-table eq?)))
    (for-each (lambda (entity)
                (for-each (lambda (name) (%push-entry! table name entity)) (delete-duplicates (%names-of entity))))
              (filter %item-entity? (%ses-items en)))
    (lambda (name) (hash-table-ref/default table name '()))))

;; The entities that pruning can make one with this one: its kinds, its generals, and their kinds from other
;; specializations. The entity itself comes first.
(define (%kin en parents entity)
  (define seen (make-hash-table eq?))
  (define (and-kinds item)
    (cond ((or (%item-aspect? item) (not (%first-visit? seen item))) '())
          (else (cons item (append-map and-kinds (%ses-children en item))))))
  (define (above item) (remove %item-aspect? (hash-table-ref/default parents (%item-name item) '())))
  (filter %item-entity?
          (let climb ((item entity))
            (let* ((below (and-kinds item))
                   (specializations (filter (lambda (kinds) (%first-visit? seen kinds)) (above item))))
              (append below (append-map climb (append-map above specializations)))))))

;; A procedure (sources entity term), which gives each (entity . attribute) that a term in a formula of the entity may
;; turn out to read.
(define (%attribute-sources en)
  (define parents (%parent-table en))
  (define entities-named (%entities-by-name en))
  (define (general-of? general entity)
    (any (lambda (kinds) (any (lambda (kind) (or (eq? kind entity) (general-of? kind entity))) (%ses-children en kinds)))
         (%ses-specializations en general)))
  (define (from entity name)
    (filter-map (lambda (other)
                  (let ((attribute (assq name (%item-attributes other))))
                    (and attribute
                         (not (and (assq name (%item-attributes entity)) (general-of? other entity)))
                         (cons other attribute))))
                (%kin en parents entity)))
  (lambda (entity term)
    (cond ((symbol? term) (from entity term))
          ((eq? (car term) 'value) (append-map (lambda (entity) (from entity (third term))) (entities-named (second term))))
          (else '()))))

;;;; Checks

;; These call (refuse entity name message) for the attribute that is at fault.

(define (%check-circles en entities refuse)
  (define sources (%attribute-sources en))
  (define states (make-hash-table))
  (define (visit entity name formula path)
    (let ((key (list (%item-name entity) name)))
      (case (hash-table-ref/default states key 'new)
        ((open) (refuse entity name
                        (format #f "computed attributes depend on each other in a circle: ~a"
                                (string-join (map (lambda (key) (apply format #f "~a.~a" key))
                                                  (member key (reverse (cons key path))))
                                             " -> "))))
        ((new) (hash-table-set! states key 'open)
               (for-each (lambda (source)
                           (when (%computed? (third source))
                             (visit (first source) (second source) (%formula-of (third source)) (cons key path))))
                         (append-map (lambda (term) (sources entity term)) (%terms formula)))
               (hash-table-set! states key 'done)))))
  (for-each (lambda (entry) (visit (first entry) (second entry) (third entry) '())) (%formulas-in entities)))

;; A pruned structure has lost some of the entities that its formulas name.
(define (%check-computed-attributes en refuse)
  (let ((formulas (%formulas-in (%ses-items en))))
    (unless (or (null? formulas) (%ses-pruned? en))
      (let ((fault-of (%term-checker en)))
        (for-each (lambda (entry)
                    (let* ((entity (first entry))
                           (fault (any (lambda (term) (fault-of entity (second entry) term)) (%terms (third entry)))))
                      (when fault
                        (refuse entity (second entry)
                                (format #f "~a of ~a cannot be computed: ~a" (second entry) (%item-name entity) fault)))))
                  formulas)))
    (unless (null? formulas)
      (%check-circles en (%ses-items en) refuse))))

(define (%check-formulas who en)
  (%check-computed-attributes en (lambda (entity name message) (%ses-error who en "~a" message)))
  (unless (%ses-pruned? en)
    (%check-references who en (%ses-constraints en))))

(define (%check-references who en constraints)
  (let ((fault-of (delay (%term-checker en))))
    (for-each (lambda (constraint)
                (let ((fault (any (lambda (term) ((force fault-of) #f #f term))
                                  (filter %reference? (%terms constraint)))))
                  (when fault
                    (%ses-error who en "the constraint ~a cannot be tested: ~a" (%brief constraint) fault))))
              constraints)))

;; A procedure (fault-of entity name term). It says what is wrong with a term in that computed attribute, or gives #f.
(define (%term-checker en)
  (define parents (%parent-table en))
  (define sources (%attribute-sources en))
  (define entities-named (%entities-by-name en))
  (define (absence entities name)
    (let ((kin (append-map (lambda (entity) (%kin en parents entity)) entities)))
      (format #f "~a has no attribute ~a~a" (%item-name (car entities)) name
              (%suggestion name (map car (append-map %item-attributes kin))))))
  ;; A kind that inherits the formula, and is left without the attribute that it reads.
  (define (kind-without entity name term)
    (let lacking ((item entity))
      (and (not (assq term (%item-attributes item)))
           (or (eq? item entity) (not (assq name (%item-attributes item))))
           (let ((kinds (map (lambda (kinds) (any lacking (%ses-children en kinds))) (%ses-specializations en item))))
             (and (every values kinds) (if (null? kinds) item (car kinds)))))))
  (define (general? entity) (not (any %item-specialization? (hash-table-ref/default parents (%item-name entity) '()))))
  (lambda (entity name term)
    (let ((entities (if (symbol? term) (list entity) (entities-named (second term)))))
      (cond ((null? entities)
             (format #f "there is no entity named ~a~a" (second term)
                     (%suggestion (second term) (map %item-name (filter %item-entity? (%ses-items en))))))
            ((not (%attribute-read term)) #f)
            ((null? (sources entity term)) (absence entities (%attribute-read term)))
            ((and (symbol? term) (general? entity) (kind-without entity name term))
             => (lambda (kind) (format #f "its kind ~a has no attribute ~a" (%item-name kind) term)))
            (else (any (lambda (source) (%fault-as-number (car source) (cdr source))) (sources entity term)))))))

;; Why the attribute may not be a number, or #f.
(define (%fault-as-number entity attribute)
  (let ((value (cadr attribute)))
    (and (not (or (null? value) (%computed? value)))
         (any (lambda (value) (and (not (%as-number value)) (%not-a-number (%item-name entity) (car attribute) value)))
              (if (%one-of? value) (%options-of value) (list value))))))
