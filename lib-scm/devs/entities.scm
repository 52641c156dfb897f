;;; Entities and models

;;> The class of everything in DEVS-Scheme that has a name.
(define-class entities
  (instvars (name 'entity)
            (lst (%computed (lambda (entity) (%entities-of (%class-of entity))) #f)))
  (options (gettable-variables name lst) (inittable-variables name)))

(set! %known-instances (lambda (class) (and (%subclass? class entities) (%entities-and-members-of class))))

;;> The class of atomic and coupled models.
(define-class models
  (mixins entities)
  (instvars (name (%computed %model-name (lambda (model name) (%check-same-name model name))))
            (parent (%computed %model-parent #f))
            (processor (%computed (lambda (model) (%processor-of model)) #f))
            (inport (%computed (lambda (model) (%property model 'inport '())) (%property-setter 'inport)))
            (outport (%computed (lambda (model) (%property model 'outport '())) (%property-setter 'outport)))
            (cell-position (%computed (lambda (model) (send model get-cell-position)) #f)))
  (options (gettable-variables name parent processor inport outport) (settable-variables inport outport)))

(%set-allocator! models (lambda (class given) (error "only a subclass of this class can have instances:" class)))

(define (%check-same-name model name)
  (unless (equal? (format #f "~a" name) (symbol->string (%model-name model)))
    (error "a model keeps its name; use make-new or copy to get one named" name)))

;; The name among the arguments of make-instance, or else a new one.
(define (%given-name class given)
  (cond ((assq 'name given) => cdr)
        (else (set! %unnamed-count (+ %unnamed-count 1))
              (symbol-append (%class-name class) '- %unnamed-count))))

(define %unnamed-count 0)

;; A copy starts with the properties of its original, and with no notes.
(define (%property model key default)
  (cond ((assq key (%model-properties model)) => cdr) (else default)))

(define (%set-property! model key value)
  (%set-model-properties! model (%with-entry (%model-properties model) key value)))

(define (%note model key default)
  (cond ((assq key (%model-notes model)) => cdr) (else default)))

(define (%set-note! model key value)
  (%set-model-notes! model (%with-entry (%model-notes model) key value)))

(define (%with-entry entries key value)
  (cons (cons key value) (filter (lambda (entry) (not (eq? (car entry) key))) entries)))

;;> Makes a model, and defines no variable.
(define (make-model class name)
  (unless (%subclass? class models)
    (error 'make-model "expected a class of models, but got" class))
  (%register! name (make-instance class 'name name)))

;;> Makes a model, and defines it under its name and its processor as `s:NAME` (atomic) or `c:NAME` (coupled).
(define (make-pair class name)
  (%define-pair! (make-model class name)))

(define (%define-pair! model)
  (%define-entity! (%processor-of model))
  (%define-entity! model))

(define (%define-entity! entity)
  (let ((name (send entity get-name)))
    (%define-for-user! name entity)
    (%register! name entity)))

;;> (mk-ent class name)
;;> Makes an entity, and defines it under its name, which may go unquoted.
(define-syntax mk-ent
  (syntax-rules ()
    ((_ class name) (%make-entity class (%name name)))))

(define (%make-entity class name)
  (unless (%subclass? class entities)
    (error 'mk-ent "expected a class of entities, but got" class))
  (%define-entity! (make-instance class 'name (if (string? name) (string->symbol name) name))))

;;> The entity of this name or dotted path, such as `shop.oven`, or `#f`.
(define (name->entity name)
  (or (%entity-named name)
      (let ((names (map string->symbol (string-split (format #f "~a" name) #\.))))
        (and (pair? names)
             (fold (lambda (name parent) (and (%is-a? parent coupled-models) (send parent get-child name)))
                   (%entity-named (car names))
                   (cdr names))))))

;; A copy may bear the name of its original, which is then the one that the variable holds. Members of kernel models
;; are not registered, but making them strikes out their namesakes.
(define (%entity-named name)
  (let ((held (%user-value name #f))
        (registered (%built (%registered name))))
    (cond ((and (not registered) (%member-or-processor-named name)))
          ((and (%is-a? held entities) (eq? (send held get-name) name)) held)
          (else registered))))

(define (%entities-of class)
  (filter (lambda (entity) (%is-a? entity class)) (map %built (%all-registered))))

;; For a ready model and its processor, the registry has a procedure, which builds the entity when it is first called.
(define (%built entry) (if (procedure? entry) (entry) entry))

;; The name in its library of the ready model that this is, or is a copy of, else #f.
(define (%ready-name model) (%property model 'ready-name #f))

;;> The name of the entity, or for a model the names from the top model down, joined by dots.
(define-method (entities get-path) () name)

(define-method (models get-path) () (%model-path self))

;;> Forgets the entity and its variable. A model also leaves its digraph or network, and takes its processor with it.
(define-method (entities destroy) () (%forget-entity! self))

(define-method (models destroy) ()
  (cond ((%is-a? parent digraph-models) (send parent remove-child self))
        ((and parent (%is-a? parent network-models)) (send (send parent get-executive) remove-model self)))
  (%forget-entity! processor)
  (%forget-entity! self))

(define (%forget-entity! entity)
  (let ((name (send entity get-name)))
    (%register! name (%built (%registered name)))
    (%unregister! name entity)
    (when (eq? (%user-value name #f) entity)
      (%undefine-for-user! name))))

;; Until a diagram has drawn an initial value, a copy costs no more than this test.
(define %any-drawn-initial-value? #f)

(define-syntax %before-copying
  (syntax-rules ()
    ((_ original) (if %any-drawn-initial-value? (%warn-of-copied-draws original)))))

;;> An isomorphic model with the same present states, under a new name. Defines no variable.
(define-method (models copy) (new-name)
  (%before-copying self)
  (%register! new-name (%copy-model self new-name)))

;;> Like `copy`, but defines the new model and its processor, as `make-pair` does.
(define-method (models make-new) (new-name)
  (%define-pair! (send self copy new-name)))

;;> Takes a duplicate of the state of another model, or of the states of its components.
(define-method (models copy-state) (other) (%copy-states! self other))

;;> The position of a member of a hypercube, a cell space or a tree, else `#f`.
(define-method (models get-cell-position) ()
  (or (%cell-position self) (and parent (%tree-model? parent) (%tree-position parent self))))

;; Asking does not load that class.
(define (%tree-model? model) (%property model 'branches #f))

;;> The time of the latest event within the model.
(define-method (models get-time-of-last-event) () (car (%event-times self)))

;;> The time of the earliest event that is scheduled within the model, or `inf`.
(define-method (models get-time-of-next-event) () (cdr (%event-times self)))
