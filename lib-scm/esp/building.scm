;;; Entity structures

;;> The type of an entity, for `add-item`.
(define ent 'ent)

;;> The type of an aspect, for `add-item`.
(define asp 'asp)

;;> The type of a specialization, for `add-item`.
(define spec 'spec)

;;> Adds an `ent`, `asp` or `spec` under the current item, which stays current. A name used twice is one node.
(define (add-item en type name)
  (let ((en (%ses-named 'add-item en)))
    (unless (memq type '(ent asp spec))
      (error 'add-item "expected ent, asp or spec as the type, but got" type))
    (%item-name (%add-child! 'add-item en (%ses-current en)
                             (%make-item type (%checked-symbol 'add-item "the name" name))))))

(define (%add-child! who en parent child)
  (%check-branch who en parent child)
  (hash-table-set! (%item-child-set parent) (%item-name child) #t)
  (or (%ses-find en (%item-name child)) (%ses-put! en child)))

;;> Makes the item of this name the current one.
(define (set-current-item en name)
  (let ((en (%ses-named 'set-current-item en)))
    (set! (%ses-current-name en) (%item-name (%ses-item 'set-current-item en name)))
    name))

;;> Deletes an item that has nothing under it, wherever it occurs, with its couplings.
(define (delete-item en name)
  (let* ((en (%ses-named 'delete-item en))
         (item (%ses-item 'delete-item en name))
         (parents (filter (lambda (parent) (%item-has-child? parent name)) (hash-table-values (%ses-table en)))))
    (when (null? parents)
      (%ses-error 'delete-item en "~a is the root; delete-entstr deletes a whole structure" name))
    (unless (%item-leaf? item)
      (%ses-error 'delete-item en "~a is not a leaf; delete-sub-entstr deletes what is under it" name))
    (for-each (lambda (parent) (%drop-child! parent name)) parents)
    (hash-table-delete! (%ses-table en) name)
    (when (eq? (%ses-current-name en) name)
      (set! (%ses-current-name en) (%item-name (car parents))))
    name))

(define (%drop-child! parent name)
  (hash-table-delete! (%item-child-set parent) name)
  (set! (%item-priority parent) (delete name (%item-priority parent)))
  (when (%item-plain-aspect? parent)
    (%set-item-couplings! parent (remove (lambda (link) (memq name (take link 2))) (%item-couplings parent)))))

(define (%current-aspect who en)
  (let ((item (%ses-current en)))
    (unless (%item-plain-aspect? item)
      (%ses-error who en "the current item is ~a; ~a" (%item-in-words item)
                  (if (%item-multiple? item) "add-mult-couple couples its members" "make an aspect current first")))
    item))

;;> Couples two entities of the current aspect. The entity above the aspect stands for its external ports.
(define (add-couple en source destination source-port destination-port)
  (let* ((en (%ses-named 'add-couple en))
         (aspect (%current-aspect 'add-couple en))
         (link (list source destination (%checked-symbol 'add-couple "the port" source-port)
                     (%checked-symbol 'add-couple "the port" destination-port))))
    (%check-aspect-coupling 'add-couple en aspect link)
    (hash-table-set! (%item-coupling-set aspect) link #t)))

(define (%check-aspect-coupling who en aspect link)
  (define (child? name) (%item-has-child? aspect name))
  (define (owner? name)
    (cond ((%ses-find en name) => (lambda (it) (%item-has-child? it (%item-name aspect)))) (else #f)))
  (define (refuse cause . arguments)
    (%ses-error who en "~a cannot have the coupling ~a: ~a" (%item-in-words aspect) (%coupling-in-words link)
                (apply format #f cause arguments)))
  (for-each (lambda (end)
              (unless (or (child? end) (owner? end))
                (refuse "~a is neither the entity above it nor one of its own (~a)"
                        end (%in-words (%item-child-names aspect)))))
            (take link 2))
  (cond ((not (or (child? (car link)) (child? (cadr link)))) (refuse "an input cannot go straight to an output"))
        ((eq? (car link) (cadr link)) (refuse "an entity cannot be coupled to itself"))))

;;> Sets the order in which the entities of the current aspect win ties.
(define (add-priority en names)
  (let* ((en (%ses-named 'add-priority en))
         (aspect (%current-aspect 'add-priority en)))
    (unless (and (list? names) (every symbol? names))
      (error 'add-priority "expected a list of the names of entities, but got" names))
    (set! (%item-priority aspect) (delete-duplicates names))
    (unless (null? (%priority-strangers aspect))
      (%warn (format #f "in ~a, the priority of ~a names ~a, which the aspect does not have"
                     (%ses-name en) (%item-name aspect) (%in-words (%priority-strangers aspect)))))))

(define (%priority-strangers aspect)
  (remove (lambda (name) (%item-has-child? aspect name)) (%item-priority aspect)))

;;> Attaches an attribute to an item. The value `()` leaves it to be given when pruning.
(define (add-attribute en item-name name value)
  (let* ((en (%ses-named 'add-attribute en))
         (item (%ses-item 'add-attribute en item-name))
         (name (%checked-symbol 'add-attribute "the attribute's name" name)))
    (when (assq name (%item-attributes item))
      (%refuse-second-attribute 'add-attribute en item name))
    (set! (%item-attributes item) (append (%item-attributes item) (list (list name value))))))

;;> The attributes of an item, as `((name value) ...)`.
(define (attributes? en item-name)
  (map list-copy (%item-attributes (%ses-item 'attributes? (%ses-named 'attributes? en) item-name))))

(define (%attribute-named who en item name)
  (or (assq name (%item-attributes item))
      (%ses-error who en "~a has no attribute ~a; it has: ~a"
                  (%item-in-words item) name (%in-words (map car (%item-attributes item))))))

;;> The value of an item's attribute.
(define (get-attribute-value en item-name name)
  (let ((en (%ses-named 'get-attribute-value en)))
    (cadr (%attribute-named 'get-attribute-value en (%ses-item 'get-attribute-value en item-name) name))))

;;> Takes an attribute from an item.
(define (delete-attribute en item-name name)
  (let* ((en (%ses-named 'delete-attribute en))
         (item (%ses-item 'delete-attribute en item-name)))
    (set! (%item-attributes item) (delete (%attribute-named 'delete-attribute en item name) (%item-attributes item)))))

;;> The same as `add-couple`.
(define add-coupling add-couple)

;;> Short for `add-item`.
(define ai add-item)

;;> Short for `set-current-item`.
(define sci set-current-item)

;;> Short for `delete-item`.
(define dei delete-item)
