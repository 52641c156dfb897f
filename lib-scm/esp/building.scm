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

;;> Takes a coupling from the current aspect.
(define (delete-couple en source destination source-port destination-port)
  (let* ((en (%ses-named 'delete-couple en))
         (aspect (%current-aspect 'delete-couple en))
         (link (list source destination source-port destination-port)))
    (unless (%in-set? (%item-coupling-set aspect) link)
      (%ses-error 'delete-couple en "~a has no coupling ~a; it has: ~a" (%item-in-words aspect) (%coupling-in-words link)
                  (if (null? (%item-couplings aspect))
                      "none"
                      (string-join (map %coupling-in-words (%item-couplings aspect)) ", "))))
    (%set-item-couplings! aspect (delete link (%item-couplings aspect)))))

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

;;> Names the model that `transform` retrieves for an entity and its kinds, whatever they are called. `#f` takes it back.
(define (set-model-name en entity-name name)
  (let* ((en (%ses-named 'set-model-name en))
         (entity (%ses-entity 'set-model-name en entity-name)))
    (set! (%item-model-name entity) (and name (%checked-symbol 'set-model-name "the name of the model" name)))))

;;> The same as `add-couple`.
(define add-coupling add-couple)

;;> Short for `add-item`.
(define ai add-item)

;;> Short for `set-current-item`.
(define sci set-current-item)

;;> Short for `delete-item`.
(define dei delete-item)
