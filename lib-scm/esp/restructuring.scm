;;; Restructuring

;;> Hangs a copy of another structure under the current aspect or specialization.
(define (add-sub-entstr en other)
  (let* ((who 'add-sub-entstr)
         (en (%ses-named who en))
         (other (%ses-named who other)))
    (%check-branch who en (%ses-current en) (%ses-root other))
    (%change-ses! who en
                  (lambda (draft)
                    (%graft! who draft other (lambda (item) #f))
                    (hash-table-set! (%item-child-set (%ses-current draft)) (%ses-root-name other) #t)))))

;; Copies the items and constraints of another structure. An item that both have must be the same in both, unless it is
;; (settled? item).
(define (%graft! who en other settled?)
  (for-each (lambda (item)
              (let ((present (%ses-find en (%item-name item))))
                (cond ((not present) (%ses-put! en (%copy-item item (%item-name item))))
                      ((or (settled? item) (%same-item? present item)))
                      ((memq (%ses-current en) (%items-from en present (make-hash-table eq?)))
                       (%refuse-repetition who en (%ses-root other) item))
                      (else (%refuse-by-axiom who en "uniformity" "~a differs from ~a in ~a"
                                              (%item-in-words present) (%item-in-words item) (%ses-name other))))))
            (%ses-items other))
  (set! (%ses-constraints en)
        (delete-duplicates (append (%ses-constraints en)
                           (map (lambda (constraint) `(implies (chosen ,(%ses-root-name other)) ,constraint))
                                (%ses-constraints other))))))

(define (%same-item? a b)
  (and (eq? (%item-heading a) (%item-heading b)) (equal? (%item-clauses a) (%item-clauses b))))

;;> Deletes everything under an item, which stays.
(define (delete-sub-entstr en name)
  (let ((en (%ses-named 'delete-sub-entstr en)))
    (%change-ses! 'delete-sub-entstr en
                  (lambda (draft) (%make-leaf! draft (%ses-item 'delete-sub-entstr draft name))))))

(define (%make-leaf! en item)
  (when (memq (%ses-current en) (%items-from en item (make-hash-table eq?)))
    (set! (%ses-current-name en) (%item-name item)))
  (%set-item-children! item '())
  (%set-item-couplings! item '())
  (set! (%item-priority item) '()))

;;> Makes an entity a leaf. What was under it is defined and saved as `e:ENTITY`, and returned. At a terminal, offers to
;;> prune that.
(define (cut-entstr en name)
  (let* ((who 'cut-entstr)
         (en (%ses-named who en))
         (entity (%ses-entity who en name))
         (part (%copy-ses-from en entity (symbol-append 'e: name) '())))
    (when (or (%item-leaf? entity) (eq? entity (%ses-root en)))
      (%ses-error who en "~a is ~a, and only an inner entity can be cut" name
                  (if (%item-leaf? entity) "a leaf" "the root")))
    (%change-ses! who en (lambda (draft)
                           (%make-leaf! draft (%ses-find draft name))
                           (%move-constraints! draft part)
                           (%save-unless-taken! who part)))
    (%define-ses! part)
    (let offer ((question "Prune ~a now?"))
      (when (and (%interactive?) (%confirm (format #f question (%ses-name part))))
        (prune part)
        (offer "Prune ~a again?")))
    part))

;; A constraint on what is cut away goes with it.
(define (%move-constraints! en part)
  (let* ((kept (%set-of (items? en)))
         (gone? (lambda (name) (and (%ses-find part name) (not (%in-set? kept name))))))
    (for-each (lambda (constraint)
                (let ((names (append-map (lambda (key) (%mentioned key (list constraint))) '(chosen value count)))
                      (totals (%mentioned 'total (list constraint))))
                  (cond ((and (any gone? names) (null? totals) (every (lambda (name) (%ses-find part name)) names))
                         (set! (%ses-constraints en) (delete constraint (%ses-constraints en)))
                         (set! (%ses-constraints part) (append (%ses-constraints part) (list constraint))))
                        ((or (any gone? names)
                             (any (lambda (item) (and (gone? (%item-name item)) (%has-attribute-among? item totals)))
                                  (%ses-items part)))
                         (%warn (format #f "cut-entstr: in ~a, the constraint ~a no longer sees what is under ~a"
                                        (%ses-name en) (%brief constraint) (%ses-root-name part)))))))
              (%ses-constraints en))))

(define (%has-attribute-among? item names)
  (any (lambda (attribute) (memq (car attribute) names)) (%item-attributes item)))

;;> Replaces each leaf that has an entity structure of its name, in memory or in the base, by that structure.
(define (merge-entstr en)
  (let ((en (%ses-named 'merge-entstr en))
        (saved (%set-of (%saved-ses-names)))
        (merged (make-hash-table eq?)))
    (define (merge-at! draft name)
      (let* ((ses-name (symbol-append 'e: name))
             (other (and (%first-visit? merged name)
                         (%item-leaf? (%ses-find draft name))
                         (or (%ses-in-memory ses-name)
                             (and (%in-set? saved ses-name) (%read-saved-ses 'merge-entstr ses-name))))))
        (when (and other (not (eq? other en)))
          (let* ((other (%renamed-ses 'merge-entstr other name))
                 (leaf (%ses-find draft name))
                 (root (%copy-item (%ses-root other) name)))
            (set! (%item-attributes root)
                  (append (%item-attributes leaf)
                          (remove (lambda (attribute) (assq (car attribute) (%item-attributes leaf)))
                                  (%item-attributes root))))
            (%ses-put! draft root)
            (%graft! 'merge-entstr draft other
                     (lambda (item)
                       (or (eq? (%item-name item) name)
                           (and (%item-entity? item) (%item-leaf? item) (%in-set? merged (%item-name item))
                                (every (lambda (attribute)
                                         (member attribute (%item-attributes (%ses-find draft (%item-name item)))))
                                       (%item-attributes item))))))
            (for-each (lambda (leaf) (merge-at! draft (%item-name leaf))) (%ses-leaves other))))))
    (%change-ses! 'merge-entstr en
                  (lambda (draft) (for-each (lambda (leaf) (merge-at! draft (%item-name leaf))) (%ses-leaves en))))))

;;> Chooses a special entity for the current entity, in place. It inherits as in pruning, and becomes current.
(define (select-ent en special-name specialization-name)
  (let ((en (%ses-named 'select-ent en)))
    (%change-ses! 'select-ent en
                  (lambda (draft)
                    (let* ((general (%ses-entity 'select-ent draft (%ses-current-name draft)))
                           (kinds (%one-of 'select-ent draft specialization-name general
                                           (%ses-specializations draft general)))
                           (special (%one-of 'select-ent draft special-name kinds (%ses-children draft kinds))))
                      (%specialize-in-place! draft general kinds special))))))

(define (%one-of who en name parent candidates)
  (or (find (lambda (item) (eq? (%item-name item) name)) candidates)
      (%ses-error who en "~a cannot be chosen at ~a; the candidates are: ~a"
                  (%brief name) (%item-in-words parent) (%in-words (map %item-name candidates)))))

(define (%specialize-in-place! en general kinds special)
  (let ((item (%copy-item special (%item-name special)))
        (others (delete (%item-name kinds) (%item-child-names general)))
        (parents (%ses-parents en general))
        (general-name (%item-name general)))
    (%set-item-children! item (append (%item-child-names special) others))
    (set! (%item-attributes item)
          (map (lambda (attribute) (take attribute 2))
               (%inherited-attributes (list general special) (make-hash-table))))
    (set! (%item-model-name item) (any %item-model-name (list special general)))
    (set! (%item-inherited item) (filter (lambda (name) (%item-specialization? (%ses-find en name))) others))
    (set! (%item-aliases item)
          (delete-duplicates (append (%item-aliases general) (%item-aliases special)
                             (map %item-name (list general kinds special)))))
    (set! (%item-choices item) (append (%item-choices general) (list (map %item-name (list kinds special)))))
    (%set-item-children! general others)
    (let* ((remaining (%set-of (items? en)))
           (taken? (lambda (name)
                     (and (%in-set? remaining name)
                          (or (not (%same-entity? (%ses-find en name) item))
                              (any (lambda (parent) (%item-has-child? parent name)) parents)))))
           (name (if (or (memq (%item-name kinds) (%item-inherited general)) (taken? (%item-name special)))
                     (%free-name (%joined-name (list (%item-name special) general-name)) taken?)
                     (%item-name special))))
      (%replace-entity! en general (%copy-item item name)))))

;;> Keeps one aspect of the current entity, and deletes the others.
(define (select-asp en aspect-name)
  (let ((en (%ses-named 'select-asp en)))
    (%change-ses! 'select-asp en
                  (lambda (draft)
                    (let* ((entity (%ses-entity 'select-asp draft (%ses-current-name draft)))
                           (aspects (%ses-aspects draft entity)))
                      (for-each (lambda (aspect) (%drop-child! entity (%item-name aspect)))
                                (delete (%one-of 'select-asp draft aspect-name entity aspects) aspects)))))))

;;> Spells a multiple aspect out as an ordinary one, with the entities `x0`, `x1`, ... and the couplings of its type.
(define (mult-asp->asp en aspect-name count)
  (let ((en (%ses-named 'mult-asp->asp en)))
    (%change-ses! 'mult-asp->asp en
                  (lambda (draft)
                    (%spell-out! 'mult-asp->asp draft (%multiple-aspect 'mult-asp->asp draft aspect-name) count)))))

;;> The same as `mult-asp->asp`.
(define mult-asp-asp mult-asp->asp)

(define (%spell-out! who en aspect count)
  (%check-count who en aspect count)
  (when (%item-leaf? aspect)
    (%ses-error who en "~a has no entity" (%item-in-words aspect)))
  (when (and (> (length (%item-coupling-types aspect)) 1) (pair? (%item-couplings aspect)))
    (%ses-error who en "~a has several coupling types; choose one with set-mult-coup-type" (%item-name aspect)))
  (when (eq? (%coupling-type aspect) 'controlled)
    (%ses-error who en "~a is controlled, and no fixed couplings can stand for the choices of a controller"
                (%item-name aspect)))
  (when (eq? (%coupling-type aspect) 'hypercube)
    (%check-hypercube who en aspect count))
  (when (any (lambda (owner) (memq (%item-name owner) (%mentioned 'count (%all-terms en)))) (%ses-parents en aspect))
    (%ses-error who en "a formula counts the members of ~a; let it count ~a instead"
                (%item-name aspect) (car (%item-child-names aspect))))
  (set! (%item-counts aspect) (list count))
  (let* ((owner (car (%ses-parents en aspect)))
         (member (car (%ses-children en aspect)))
         ;; A kernel model of empty cells works out who is coupled to whom.
         (kernel (%build-kernel en owner aspect (%item-name owner)
                                (make-instance atomic-models 'name (%item-name member))))
         (names (map %model-name (send kernel get-children)))
         (plain (%make-item 'asp (%item-name aspect))))
    (define (external side link)
      (let ((names (map %model-name (%children-at-edge kernel (if (eq? side 'in) 'inports 'outports)))))
        (append-map (lambda (port) (map (lambda (name) (link name port)) names)) (%outer-ports en owner member side))))
    (%set-item-couplings!
     plain
     (append (external 'in (lambda (name port) (list (%item-name owner) name port port)))
             (append-map (lambda (coupling)
                           (map (lambda (ports) (list (first coupling) (second coupling) (car ports) (cdr ports)))
                                (third coupling)))
                         (send kernel get-coupling))
             (external 'out (lambda (name port) (list name (%item-name owner) port port)))))
    (%set-item-children! plain names)
    (set! (%item-attributes plain) (%item-attributes aspect))
    (%rename-owner-below! en member (car names))
    (for-each (lambda (name)
                (when (%ses-find en name)
                  (%refuse-by-axiom who en "uniformity" "a member would be named ~a, as another item is" name))
                (set! (%item-aliases (%ses-put! en (%copy-item member name)))
                      (cons (%item-name member) (%item-aliases member))))
              names)
    (%ses-put! en plain)))

(define (%rename-owner-below! en entity name)
  (for-each (lambda (aspect) (%rename-owner! aspect (%replacing (%item-name entity) name))) (%ses-aspects en entity)))

;; A kernel model passes on any port. An aspect must name them: those that are coupled above the multiple entity or
;; within its member, or else just `in` or `out`.
(define (%outer-ports en owner member side)
  (define (ports-at entity aspects end port)
    (append-map (lambda (aspect)
                  (filter-map (lambda (link) (and (eq? (end link) (%item-name entity)) (port link)))
                              (%item-couplings aspect)))
                (filter %item-plain-aspect? aspects)))
  (let* ((input? (eq? side 'in))
         (ports (append (ports-at owner (%ses-parents en owner) (if input? second first) (if input? fourth third))
                        (ports-at member (%ses-aspects en member) (if input? first second) (if input? third fourth)))))
    (if (null? ports) (list side) (delete-duplicates ports))))
