;;; Transforming

;;> (inv-transform model [name])
;;> The entity structure of a model, or of a root's model. Unless the name, by default the model's, is taken, it is also
;;> defined as `e:NAME` and saved.
(define (inv-transform model-or-root . name)
  (define model (if (%is-a? model-or-root processors) (send model-or-root get-devs-component) model-or-root))
  (unless (%is-a? model models)
    (error 'inv-transform "expected a model, or a root that has one, but got" model-or-root))
  (let* ((root (if (pair? name)
                   (%without-prefix (%checked-symbol 'inv-transform "the name" (car name)))
                   (%model-name model)))
         (en (%with-retrieval (lambda (search) (%structure-of model root search))))
         (unfound (filter (lambda (leaf) (%is-a? (%item-model leaf) models)) (%ses-leaves en))))
    (if (or (%user-value (%ses-name en) #f) (file-exists? (%ses-path (%ses-name en))))
        (%warn (format #f "inv-transform: ~a exists already, and was not replaced; the new structure is only returned"
                       (%ses-name en)))
        (begin (save-entstr en)
               (%define-ses! en)
               (unless (null? unfound)
                 (%warn (format #f "inv-transform: to transform ~a in a later run, the model base needs models for: ~a"
                                (%ses-name en) (%in-words (map %item-name unfound)))))))
    en))

(define (%structure-of top root search)
  (define en (%make-ses (symbol-append 'e: root) root))
  (define described (make-hash-table eq?))
  (define suffixes (make-hash-table eq?))

  (define (new-item! type name)
    (let ((number (+ (hash-table-ref/default suffixes name 0) 1)))
      (hash-table-set! suffixes name number)
      (let ((name (if (= number 1) name (symbol-append name '& number))))
        (if (%ses-find en name) (new-item! type name) (%ses-put! en (%make-item type name))))))

  ;; Models of one name share an entity if nothing tells them apart.
  (define (entity-for model name)
    (let ((earlier (hash-table-ref/default described name #f)))
      (if (and earlier (equal? (%item-attributes (car earlier)) (%attributes-of model)) (%alike? (cdr earlier) model))
          (%item-name (car earlier))
          (let ((entity (new-item! 'ent name)))
            (describe! entity model)
            (when (eq? (%item-name entity) name)
              (hash-table-set! described name (cons entity model)))
            (%item-name entity)))))

  (define (describe! entity model)
    (let* ((aspect (cond ((%is-a? model digraph-models) (digraph-aspect entity model))
                         ((eq? (%regular-kernel-type model) 'controlled) (controlled-aspect entity model))
                         ((%regular-kernel-type model) (kernel-aspect entity model))
                         (else #f)))
           (find (search entity (not aspect) #f)))
      (set! (%item-attributes entity) (%attributes-of model))
      (when aspect
        (%set-item-children! entity (list (%item-name aspect))))
      (unless (if find
                  (and (not (%ses? (%find-source-of find))) (send model isomorphic? (%find-source-of find)))
                  (and aspect (not (%item-leaf? aspect))))
        (set! (%item-model entity) (if aspect 'built (%copy-model model (%item-name entity)))))))

  (define (digraph-aspect entity model)
    (let ((aspect (new-item! 'asp (symbol-append (%item-name entity) '-dec)))
          (names (make-hash-table eq?)))
      (define (name-of part) (hash-table-ref names part))
      (hash-table-set! names model (%item-name entity))
      (for-each (lambda (child) (hash-table-set! names child (entity-for child (%model-name child)))) (%children model))
      (%set-item-children! aspect (map name-of (%children model)))
      (%set-item-couplings! aspect (map (lambda (link) (cons* (name-of (car link)) (name-of (cadr link)) (cddr link)))
                                        (%couplings model)))
      (if (send model get-selectfn)
          (%warn (format #f "inv-transform: the select function of ~a is not kept; add-priority can settle its ties"
                         (%model-name model)))
          (set! (%item-priority aspect) (map name-of (%priority-to-keep model))))
      aspect))

  (define (controlled-aspect entity model)
    (let* ((aspect (new-item! 'asp (symbol-append (%item-name entity) '-dec)))
           (members (new-item! 'ent (symbol-append (%stem-of-members model) 's)))
           (controller (entity-for (%controller model) (%model-name (%controller model)))))
      (%set-item-children! members (list (%item-name (kernel-aspect members model))))
      (set! (%item-model members) 'built)
      (%set-item-children! aspect (list controller (%item-name members)))
      (when (eq? (car (%children-by-rank model)) (%controller model))
        (set! (%item-priority aspect) (list controller)))
      aspect))

  (define (kernel-aspect entity model)
    (let ((aspect (new-item! 'asp (symbol-append (%item-name entity) '-mult-asp))))
      (set! (%item-multiple? aspect) #t)
      (set! (%item-coupling-types aspect) (list (%regular-kernel-type model)))
      (set! (%item-counts aspect) (list (if (%is-a? model cellular-models) (%box-of-cells model) (%member-count model))))
      (%set-item-couplings! aspect (map (lambda (pair) (if (= (length pair) 2) (cons #f pair) pair))
                                        (send model get-out-in-coup)))
      (%set-item-children! aspect (list (entity-for (send model get-init-cell) (%stem-of-members model))))
      aspect))

  (entity-for top root)
  en)

;; If transform is called as inv-transform was, it may list the children the other way round.
(define (%priority-to-keep model)
  (if (eq? (%last-first? model) (%called-from-dialect?)) (%priority model) (%children-by-rank model)))

(define (%alike? a b)
  (and (send a isomorphic? b) (equal? (%outline a) (%outline b))))

;; What isomorphism leaves out, and an entity structure keeps.
(define (%outline model)
  (map (lambda (part)
         (list (and (not (eq? part model)) (%model-name part)) (%attributes-of part)
               (and (%is-a? part digraph-models) (map %model-name (%priority part)))))
       (%preorder model)))

;; The coupling type of a kernel model that a multiple aspect can describe, or #f.
(define (%regular-kernel-type model)
  (and (%is-a? model kernel-models)
       (> (%member-count model) 0)
       (cond ((%controller model) (and (%routes-like? model controlled-models) 'controlled))
             ((%tree-model? model)
              (and (%routes-like? model tree-models) (send model get-ext-inp-coup) (send model get-ext-out-coup) 'tree))
             ((%own-topology? model) #f)
             ((%is-a? model broadcast-models) 'broadcast)
             ((%is-a? model hypercube-models) 'hypercube)
             (else (and (%is-a? model cellular-models) (%box-of-cells model) 'cellular)))))

(define (%routes-like? model class)
  (every (lambda (selector) (eq? (%find-method (%class-of model) selector) (%find-method class selector)))
         '(get-receivers get-influencees translate)))

;; The first member is named by the stem and a 0.
(define (%stem-of-members model)
  (let ((name (symbol->string (%model-name (send model get-member 0)))))
    (string->symbol (substring name 0 (max 1 (- (string-length name) 1))))))

;; The box that the cells fill, or #f.
(define (%box-of-cells model)
  (let* ((positions (map (lambda (cell) (send cell get-cell-position)) (%children model)))
         (box (fold (lambda (position box)
                      (map (lambda (x range) (list (min x (car range)) (max x (cadr range)))) position box))
                    (map (lambda (x) (list x x)) (car positions))
                    positions)))
    (and (= (%number-of-members box) (length positions)) box)))

;; The settings of a kernel model, and the attributes of the entity that transform made the model from.
(define (%attributes-of model)
  (let ((settings (if (%regular-kernel-type model) (%kernel-settings model) '())))
    (append settings
            (remove (lambda (attribute)
                      (or (null? (cadr attribute)) (and (pair? settings) (memq (car attribute) %kernel-attributes))))
                    (%property model 'entity '())))))

(define (%kernel-settings model)
  (append (filter-map (lambda (name) (and (%setting-of model name) (list name (%setting-of model name))))
                      '(ext-coup branches ext-inp-coup ext-out-coup))
          (cond ((%is-a? model hypercube-models) `((num-infl ,(send model get-num-infl))))
                ((%is-a? model cellular-models)
                 ;; As an attribute, () would be asked for.
                 `((infl-origin ,(if (null? (send model get-infl-origin)) #f (send model get-infl-origin)))
                   (structure ,(send model get-structure))
                   (wrap ,(send model get-wrap))))
                (else '()))))
