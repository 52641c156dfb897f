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
    (%build-pruned en (%pruned-name en tag) (%decide-by-choices en given) given)))

;; The decision for each item that needs one, by name.
(define (%decide-by-choices en given)
  (let ((decisions (make-hash-table eq?))
        (fits? (%viability en %wanted-candidates))
        (possible? (%viability en %fork-candidates)))
    (let next ((outcome (%start-search en given #f)))
      (cond ((%fork? outcome)
             (let* ((those (lambda (viable? candidates)
                             (if (null? (%ses-constraints en))
                                 candidates
                                 (filter (lambda (candidate) (viable? (%follow outcome candidate))) candidates))))
                    (fitting (those fits? (%wanted-candidates outcome)))
                    (decision (cond ((null? fitting)
                                     (%toward-fault en given outcome (those possible? (%fork-candidates outcome))))
                                    ((null? (cdr fitting)) (car fitting))
                                    (else (%refuse-missing en (%fork-item outcome) fitting)))))
               (hash-table-set! decisions (%item-name (%fork-item outcome)) decision)
               (next (%follow outcome decision))))
            (outcome decisions)
            (else (%refuse-constraints en))))))

(define (%refuse-missing en item candidates)
  (%ses-error 'prune en "a choice is missing for ~a; the candidates are: ~a" (%fork-subject item)
              (%in-words candidates)))

(define (%fork-subject item)
  (cond ((%item-entity? item) (format #f "the aspect of ~a" (%item-name item)))
        ((%item-multiple? item) (format #f "the coupling of ~a" (%item-name item)))
        (else (%item-in-words item))))

(define (%refuse-constraints en)
  (%ses-error 'prune en "no pruning can meet the constraints, which contradict each other or the values given: ~a"
              (%in-words (%ses-constraints en))))

;; No pruning agrees with all the choices. Reports the fault if it is at this fork, or else gives a way on toward it.
(define (%toward-fault en given fork possible)
  (let ((item (%fork-item fork))
        (wanted (%fork-wanted fork)))
    (when (and (%item-multiple? item) (or (eq? wanted 'hypercube) (null? (%fork-candidates fork))))
      (%check-hypercube 'prune en item (or (%count-of given item) 1)))
    (cond ((null? (%fork-candidates fork)) (%ses-error 'prune en "~a has no entity to choose" (%item-in-words item)))
          ((null? possible) (%refuse-constraints en))
          ((not wanted) (car possible))
          ((memq wanted possible) wanted)
          ((memq wanted (%fork-candidates fork))
           (%refuse-choice en (%fork-choice fork wanted)
                           (format #f "is forbidden by the constraints ~a" (%in-words (%ses-constraints en)))
                           possible))
          (else (%refuse-choice en (%fork-choice fork wanted) "is not open here" possible)))))

;;> How many valid prunings there are, over specializations, aspects and listed coupling types. They are not listed.
(define (count-prunings en)
  (%count-ways (%start-search (%with-saved-prunings (%ses-named 'count-prunings en)) (make-hash-table) #f)))

;;> Calls the procedure with the choices of each valid pruning, one at a time.
(define (for-each-pruning en procedure)
  (let* ((en (%with-saved-prunings (%ses-named 'for-each-pruning en)))
         (viable? (%viability en %fork-candidates)))
    (let next ((outcome (%start-search en (make-hash-table) #f)) (choices '()))
      (cond ((not (viable? outcome)))
            ((%fork? outcome)
             (let ((candidates (%fork-candidates outcome)))
               (for-each (lambda (candidate)
                           (next (%follow outcome candidate)
                                 (if (null? (cdr candidates)) choices (cons (%fork-choice outcome candidate) choices))))
                         candidates)))
            (else (procedure (reverse choices)))))))

(define %most-listed-prunings 1000000)

;;> The choices of each valid pruning, as `prune` takes them. Refuses to list more than a million.
(define (all-prunings en)
  (let* ((en (%ses-named 'all-prunings en))
         (count (count-prunings en))
         (found '()))
    (when (> count %most-listed-prunings)
      (%ses-error 'all-prunings en "there are ~a prunings, too many to list; for-each-pruning gives one at a time"
                  count))
    (for-each-pruning en (lambda (choices) (set! found (cons choices found))))
    (reverse found)))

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
