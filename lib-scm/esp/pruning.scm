;;; Pruning

;;> (prune en [choices [tag]])
;;> Chooses one design, and defines it as `p:NAME` or `p:NAME@TAG`. The choices are a list, or the name of a file that
;;> holds one: `(SPECIALIZATION ENTITY)`, `(ENTITY ASPECT)`, `(ENTITY ATTRIBUTE VALUE)`, `(MULTIPLE-ASPECT count N)` and
;;> `(MULTIPLE-ASPECT coupling TYPE)`. Without them it asks at the terminal.
(define (prune en . choices-and-tag)
  (let ((en (%ses-named 'prune en)))
    (case (length choices-and-tag)
      ((0) (if (%interactive?) (%prune-by-asking en) (%define-ses! (%pruned en '() #f))))
      ((1 2) (let ((choices (car choices-and-tag)))
               (%define-ses! (%pruned en (if (string? choices) (%read-choices choices) choices)
                                      (and (pair? (cdr choices-and-tag)) (cadr choices-and-tag))))))
      (else (error 'prune "expected a structure, its choices and a tag, but got more:" (cddr choices-and-tag))))))

(define (%pruned-name en tag)
  (if tag
      (symbol-append 'p: (%family-name (%ses-name en)) '@ (if (number? tag) tag (%checked-symbol 'prune "the tag" tag)))
      (symbol-append 'p: (%without-prefix (%ses-name en)))))

(define (%pruned original choices tag)
  (let* ((en (%with-saved-prunings original))
         (given (%choice-table en choices)))
    (%check-formulas 'prune en)
    (%build-pruned en (%pruned-name en tag) (%decide-by-choices en given) given)))

;; The decision at each choice point that the pruning reaches.
(define (%decide-by-choices en given)
  (let ((decisions (make-hash-table)))
    (let next ((position (%first-position en given #f %wanted-candidates)))
      (let ((point (%position-point position))
            (steps (%viable-steps position)))
        (cond ((and (not point) (%viable? position)) decisions)
              ((null? steps) (%refuse-choices en given))
              ((pair? (cdr steps))
               (%ses-error 'prune en "a choice is missing for ~a; the candidates are: ~a"
                           (%point-in-words en point) (%in-words (map car steps))))
              (else (hash-table-set! decisions point (caar steps))
                    (next (cdar steps))))))))

(define (%point-in-words en point)
  (let ((item (%ses-find en (car point))))
    (cond ((pair? (cdr point)) (format #f "the ~a of ~a" (cadr point) (car point)))
          ((%item-entity? item) (format #f "the aspect of ~a" (car point)))
          (else (%item-in-words item)))))

;;;; Saved prunings of leaves

;; The special entities that the base offers, by the name of the leaf. The one for p:oven@big is oven@big, and as no
;; entity can be under its own name, the one for p:oven is oven@.
(define (%saved-prunings)
  (let ((offers (make-hash-table eq?)))
    (for-each (lambda (name)
                (let ((leaf (%family-name name))
                      (special (%without-prefix name)))
                  (%push-entry! offers leaf (if (eq? special leaf) (symbol-append leaf '@) special))))
              (reverse (filter %pruned-name? (%saved-ses-names))))
    offers))

(define (%add-saved-prunings! who en leaf specials)
  (let* ((name (%free-name (symbol-append (%item-name leaf) '-spec) (lambda (name) (%ses-find en name))))
         (kinds (%add-child! who en leaf (%make-item 'spec name))))
    (for-each (lambda (special) (%add-child! who en kinds (%make-item 'ent special))) specials)))

;; The structure to prune: a copy, if its leaves are offered anything. A lone pruning without a tag is no choice, since
;; transform finds it by the name of the leaf.
(define (%with-saved-prunings en)
  (let* ((offers (if (%ses-pruned? en) (make-hash-table) (%saved-prunings)))
         (offered? (lambda (name)
                     (let ((item (%ses-find en name)))
                       (and item (%item-entity? item) (%item-leaf? item) (not (eq? item (%ses-root en)))
                            (not (equal? (hash-table-ref offers name) (list (symbol-append name '@))))))))
         (leaves (filter offered? (hash-table-keys offers)))
         (copy (if (null? leaves) en (%copy-ses en (%ses-name en)))))
    (for-each (lambda (name) (%add-saved-prunings! 'prune copy (%ses-find copy name) (hash-table-ref offers name)))
              leaves)
    copy))

;;> Adds the prunings of a leaf that the base holds, such as `p:oven@big`, as the entities of its specialization
;;> `LEAF-spec`.
(define (add-spec&ents-at-leaf en leaf-name)
  (let* ((who 'add-spec&ents-at-leaf)
         (en (%ses-named who en))
         (specials (hash-table-ref/default (%saved-prunings) leaf-name '())))
    (unless (%item-leaf? (%ses-entity who en leaf-name))
      (%ses-error who en "~a is not a leaf" leaf-name))
    (when (null? specials)
      (%warn (format #f "~a: ~a holds no pruning of ~a, so nothing was added" who (%entstr-base) leaf-name)))
    (%change-ses! who en (lambda (draft)
                           (unless (null? specials)
                             (%add-saved-prunings! who draft (%ses-find draft leaf-name) specials))))))
