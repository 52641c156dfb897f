;;; Entity structures

;; By uniformity a name stands for one node, wherever it occurs. So a structure is a table of items by name, and the
;; tree of the thesis is what one sees by walking down from the root.
;;
;; Code outside this folder changes no structure.

(define %ses-prototype (%make-prototype 'entity-structure '(name %root %current %items %constraints)))

;; The name of its variable, such as e:shop or p:shop@big.
(define %ses-name (%make-accessor '%ses-name 'entity-structure 'name))
(define %ses-root-name (%make-accessor '%ses-root-name 'entity-structure '%root))
(define %ses-current-name (%make-accessor '%ses-current-name 'entity-structure '%current))
(define %ses-table (%make-accessor '%ses-table 'entity-structure '%items))
(define %ses-constraints (%make-accessor '%ses-constraints 'entity-structure '%constraints))

(define %item-prototype
  (%make-prototype 'item '(type name children attributes couplings priority multiple? coupling-types counts
                           aliases inherited choices model model-name)))

;; ent, asp or spec.
(define %item-type (%make-accessor '%item-type 'item 'type))
(define %item-name (%make-accessor '%item-name 'item 'name))
(define %item-child-set (%make-accessor '%item-child-set 'item 'children))
;; ((name value) ...)
(define %item-attributes (%make-accessor '%item-attributes 'item 'attributes))
(define %item-coupling-set (%make-accessor '%item-coupling-set 'item 'couplings))
(define %item-priority (%make-accessor '%item-priority 'item 'priority))
;; These three are for a multiple aspect. Several types or counts are a choice.
(define %item-multiple? (%make-accessor '%item-multiple? 'item 'multiple?))
(define %item-coupling-types (%make-accessor '%item-coupling-types 'item 'coupling-types))
(define %item-counts (%make-accessor '%item-counts 'item 'counts))
;; What pruning leaves on an entity: the names of the items that became it, those of its specializations that came from
;; a general entity, and the choices that were made at it.
(define %item-aliases (%make-accessor '%item-aliases 'item 'aliases))
(define %item-inherited (%make-accessor '%item-inherited 'item 'inherited))
(define %item-choices (%make-accessor '%item-choices 'item 'choices))
;; What inv-transform leaves on an entity whose name would not retrieve its model: that model, or `built`.
(define %item-model (%make-accessor '%item-model 'item 'model))
;; The name by which the model of an entity is retrieved, or #f for the entity's own.
(define %item-model-name (%make-accessor '%item-model-name 'item 'model-name))

;;;; Items

(define (%make-item type name)
  (%make-record %item-prototype type name (%set-of '()) '() (%set-of '()) '() #f '() '() '() '() '() #f #f))

(define (%copy-item item name)
  (%record-with item (list 'name name
                           'children (hash-table-copy (%item-child-set item))
                           'couplings (hash-table-copy (%item-coupling-set item)))))

(define (%item-entity? item) (eq? (%item-type item) 'ent))
(define (%item-aspect? item) (eq? (%item-type item) 'asp))
(define (%item-specialization? item) (eq? (%item-type item) 'spec))
(define (%item-plain-aspect? item) (and (%item-aspect? item) (not (%item-multiple? item))))
(define (%item-leaf? item) (zero? (hash-table-size (%item-child-set item))))
(define (%item-child-names item) (hash-table-keys (%item-child-set item)))
(define (%item-has-child? item name) (%in-set? (%item-child-set item) name))
(define (%set-item-children! item names) (set! (%item-child-set item) (%set-of names)))

;; Each is (source destination from-port to-port), where an end that is no child is the entity above the aspect. On a
;; multiple aspect each is (offset from-port to-port), with the offset #f for all influencees.
(define (%item-couplings item) (hash-table-keys (%item-coupling-set item)))
(define (%set-item-couplings! item couplings) (set! (%item-coupling-set item) (%set-of couplings)))

;; The count of a multiple aspect that has just one, or #f.
(define (%item-count item) (and (= (length (%item-counts item)) 1) (car (%item-counts item))))

(define (%item-kind item)
  (case (%item-type item)
    ((ent) "entity")
    ((spec) "specialization")
    (else (if (%item-multiple? item) "multiple aspect" "aspect"))))

(define (%item-in-words item) (format #f "the ~a ~a" (%item-kind item) (%item-name item)))

(define (%rename-children! item rename)
  (%set-item-children! item (map rename (%item-child-names item)))
  (%rename-ends! item rename))

;; Renames the entities that an aspect's couplings and priority name.
(define (%rename-ends! item rename)
  (when (%item-plain-aspect? item)
    (%set-item-couplings! item (map (lambda (link) (cons* (rename (car link)) (rename (cadr link)) (cddr link)))
                                    (%item-couplings item))))
  (set! (%item-priority item) (map rename (%item-priority item))))

(define (%replacing old new) (lambda (name) (if (eq? name old) new name)))

;; The children that the priority names, and then the others.
(define (%tie-order aspect)
  (delete-duplicates (append (filter (lambda (name) (%item-has-child? aspect name)) (%item-priority aspect))
                     (%item-child-names aspect))))

;;;; Structures

(define (%make-ses name root-name)
  (%make-record %ses-prototype name root-name root-name (make-hash-table eq?) '()))

(define (%ses? value) (%record-of? %ses-prototype value))
(define (%ses-pruned? en) (%pruned-name? (%ses-name en)))
(define (%pruned-name? name) (string-prefix? "p:" (symbol->string name)))

;; shop@big for p:shop@big, and shop for e:shop or shop.
(define (%without-prefix name)
  (let ((text (symbol->string name)))
    (if (or (string-prefix? "e:" text) (string-prefix? "p:" text)) (string->symbol (substring text 2)) name)))

;; shop for p:shop@big.
(define (%family-name name)
  (let* ((text (symbol->string (%without-prefix name)))
         (tag (and (%pruned-name? name) (string-index text #\@))))
    (string->symbol (if (and tag (> tag 0)) (substring text 0 tag) text))))

(define (%ses-find en name) (hash-table-ref/default (%ses-table en) name #f))
(define (%ses-put! en item) (hash-table-set! (%ses-table en) (%item-name item) item) item)
(define (%ses-root en) (%ses-find en (%ses-root-name en)))
(define (%ses-current en) (%ses-find en (%ses-current-name en)))
(define (%ses-children en item) (map (lambda (name) (%ses-find en name)) (%item-child-names item)))
(define (%ses-aspects en entity) (filter %item-aspect? (%ses-children en entity)))
(define (%ses-specializations en entity) (filter %item-specialization? (%ses-children en entity)))
(define (%ses-leaves en) (filter (lambda (item) (and (%item-entity? item) (%item-leaf? item))) (%ses-items en)))

;; Every item once, in preorder.
(define (%ses-items en) (%items-from en (%ses-root en) (make-hash-table eq?)))

;; The item and those below it, in preorder, but for those in the set `seen`, to which they are added.
(define (%items-from en top seen)
  (reverse (let visit ((item top) (found '()))
             (if (%first-visit? seen (%item-name item))
                 (fold visit (cons item found) (%ses-children en item))
                 found))))

(define (%ses-parents en item)
  (filter (lambda (parent) (%item-has-child? parent (%item-name item))) (%ses-items en)))

;; The parents of all items, by name.
(define (%parent-table en)
  (let ((parents (make-hash-table eq?)))
    (for-each (lambda (item) (for-each (lambda (name) (%push-entry! parents name item)) (%item-child-names item)))
              (reverse (%ses-items en)))
    parents))

(define (%ses-error who en template . arguments)
  (error (format #f "~a: in ~a, ~a" who (%ses-name en) (apply format #f template arguments))))

(define (%ses-item who en name)
  (or (%ses-find en name)
      (%ses-error who en "there is no item named ~a~a" (%brief name)
                  (if (symbol? name) (%suggestion name (hash-table-keys (%ses-table en))) ""))))

(define (%ses-entity who en name)
  (let ((item (%ses-item who en name)))
    (unless (%item-entity? item)
      (%ses-error who en "~a is not an entity" (%item-in-words item)))
    item))

(define (%checked-symbol who what name)
  (cond ((and (string? name) (not (string-null? name))) (string->symbol (string-downcase name)))
        ((and (symbol? name) (not (eq? name '||))) name)
        (else (error who (format #f "expected a symbol as ~a, but got" what) name))))

;; The name, or else the first of name&2, name&3, ... that is free. They all have one base name.
(define (%free-name name taken?)
  (let next ((candidate name) (number 2))
    (if (taken? candidate) (next (symbol-append name '& number) (+ number 1)) candidate)))

(define (%copy-ses en name) (%copy-ses-from en (%ses-root en) name (%ses-constraints en)))

(define (%copy-ses-from en root name constraints)
  (let ((copy (%make-ses name (%item-name root))))
    (for-each (lambda (item) (%ses-put! copy (%copy-item item (%item-name item))))
              (%items-from en root (make-hash-table eq?)))
    (set! (%ses-constraints copy) constraints)
    copy))

;; Calls (change! draft) on a copy, which takes the structure's place only if it keeps the axioms.
(define (%change-ses! who en change!)
  (let ((draft (%copy-ses en (%ses-name en))))
    (set! (%ses-current-name draft) (%ses-current-name en))
    (change! draft)
    (%check-axioms who draft)
    (%name-present-owners! draft)
    (set! (%ses-table en) (make-hash-table eq?))
    (for-each (lambda (item) (%ses-put! en item)) (%ses-items draft))
    (set! (%ses-root-name en) (%ses-root-name draft))
    (set! (%ses-constraints en) (%ses-constraints draft))
    (set! (%ses-current-name en)
          (if (%ses-find en (%ses-current-name draft)) (%ses-current-name draft) (%ses-root-name draft)))
    en))

;; The entity that a coupling names as the one above its aspect may have been renamed, or have lost the aspect.
(define (%name-present-owners! en)
  (let ((parents (%parent-table en)))
    (for-each (lambda (aspect)
                (let ((owners (map %item-name (hash-table-ref parents (%item-name aspect)))))
                  (%set-item-couplings!
                   aspect
                   (map (lambda (link)
                          (append (map (lambda (end)
                                         (if (or (%item-has-child? aspect end) (memq end owners)) end (car owners)))
                                       (take link 2))
                                  (cddr link)))
                        (%item-couplings aspect)))))
              (filter %item-plain-aspect? (%ses-items en)))))

;; Puts one entity in the place of another: as a child, and in the couplings and priorities above and below it.
(define (%replace-entity! en old new)
  (let ((rename (%replacing (%item-name old) (%item-name new))))
    (for-each (lambda (parent) (%rename-children! parent rename)) (%ses-parents en old))
    (for-each (lambda (aspect) (%rename-owner! aspect rename)) (%ses-aspects en new))
    (set! (%ses-root-name en) (rename (%ses-root-name en)))
    (set! (%ses-current-name en) (rename (%ses-current-name en)))
    (%ses-put! en new)))

(define (%rename-owner! aspect rename)
  (%rename-ends! aspect (lambda (name) (if (%item-has-child? aspect name) name (rename name)))))

;;> Whether the value is an entity structure, pruned or not.
(define (entity-structure? value) (%ses? value))

;;> The name of the current item, under which `add-item` adds.
(define (current-item? en) (%ses-current-name (%ses-named 'current-item? en)))

;;> The names of the items, in preorder.
(define (items? en) (map %item-name (%ses-items (%ses-named 'items? en))))

;;> The branches, each as `(parent child)`.
(define (branches? en)
  (append-map (lambda (item) (map (lambda (child) (list (%item-name item) child)) (%item-child-names item)))
              (%ses-items (%ses-named 'branches? en))))

;;> Prints the structure as an indented tree. What is below an item that occurs twice is shown once.
(define (print-ent en)
  (let* ((en (%ses-named 'print-ent en))
         (attributes-of (%attribute-describer 'print-ent en))
         (seen (make-hash-table eq?)))
    (let show ((item (%ses-root en)) (depth 0))
      (let ((indent (if (<= depth 60) (make-string (* 2 depth) #\space) (string-pad (format #f "[~a] " depth) 120)))
            (new? (%first-visit? seen (%item-name item))))
        (format #t "~a~a ~a~a~%" indent (%item-kind item) (%item-name item) (if new? "" " (as above)"))
        (when new?
          (for-each (lambda (line) (format #t "~a  : ~a~%" indent line))
                    (append (attributes-of item) (%item-details item)))
          (for-each (lambda (child) (show child (+ depth 1))) (%ses-children en item)))))
    (for-each (lambda (constraint) (format #t "constraint ~s~%" constraint)) (%ses-constraints en))))

;; A procedure that gives a line for each attribute of an item.
(define (%attribute-describer who en)
  (let ((with-numbers (if (%design? en) (%evaluator who en) values)))
    (lambda (item)
      (map (lambda (attribute shown)
             (format #f "~a = ~s~a" (car shown) (%written-value (cadr shown))
                     (if (eq? attribute shown) "" (format #f ", from ~s" (%formula-of (cadr attribute))))))
           (%item-attributes item)
           (%item-attributes (with-numbers item))))))

(define (%item-details item)
  (define (line-if shown? label value) (if shown? (list (format #f "~a ~a" label value)) '()))
  (append (line-if (%item-model-name item) "model" (%item-model-name item))
          (line-if (pair? (%item-counts item)) "count" (%in-words (%item-counts item)))
          (line-if (pair? (%item-coupling-types item)) "coupling" (%in-words (%item-coupling-types item)))
          (map (lambda (link)
                 (cond ((not (%item-multiple? item)) (%coupling-in-words link))
                       ((car link) (format #f "~a -> ~a at ~a" (cadr link) (caddr link) (car link)))
                       (else (format #f "~a -> ~a" (cadr link) (caddr link)))))
               (%item-couplings item))
          (line-if (pair? (%item-priority item)) "priority" (%item-priority item))))

(define (%coupling-in-words link) (format #f "~a.~a -> ~a.~a" (first link) (third link) (second link) (fourth link)))

;;> Short for `print-ent`.
(define pe print-ent)

;;> Short for `current-item?`.
(define ci current-item?)
