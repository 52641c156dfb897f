;;; Entity structures

;; Pruning chooses among the first three unless the structure lists the types.
(define %default-coupling-types '(broadcast hypercube cellular))
(define %coupling-types (append %default-coupling-types '(controlled tree)))

;;> For the name `x`, adds the multiple entity `xs`, its multiple aspect `xs-mult-asp`, and the entity `x`, which becomes
;;> current. If the current item is an entity `E`, that is the multiple entity, and its aspect is `E-mult-asp`.
(define (add-mult en name) (%add-multiples! 'add-mult en (list name)))

;;> Nests multiple entities: the names `a`, `b` and `c` give `as`, `bs`, `cs` and `c`, which becomes current.
(define (add-mult-mult en name . names) (%add-multiples! 'add-mult-mult en (cons name names)))

(define (%add-multiples! who en names)
  (let* ((en (%ses-named who en))
         (names (map (lambda (name) (%checked-symbol who "the name" name)) names))
         (chain (append (append-map (lambda (name)
                                      (list (%make-item 'ent (symbol-append name 's))
                                            (%make-multiple-aspect (symbol-append name 's-mult-asp))))
                                    names)
                        (list (%make-item 'ent (last names))))))
    (%add-chain! who en (%ses-current en)
                 (if (%item-entity? (%ses-current en))
                     (cons (%make-multiple-aspect (symbol-append (%ses-current-name en) '-mult-asp)) (cddr chain))
                     chain))
    (set-current-item en (last names))))

(define (%make-multiple-aspect name)
  (let ((aspect (%make-item 'asp name)))
    (set! (%item-multiple? aspect) #t)
    aspect))

;; Hangs each item under the one before it, or else none. The rest of a chain that was added elsewhere is there already.
(define (%add-chain! who en parent chain)
  (let* ((name (%item-name (car chain)))
         (new? (not (%ses-find en name)))
         (item (%add-child! who en parent (car chain))))
    (guard (refusal (#t (hash-table-delete! (%item-child-set parent) name)
                        (when new? (hash-table-delete! (%ses-table en) name))
                        (raise refusal)))
      (let follow ((item item) (rest (cdr chain)))
        (cond ((null? rest))
              ((%item-has-child? item (%item-name (car rest)))
               (follow (%ses-find en (%item-name (car rest))) (cdr rest)))
              (else (%add-chain! who en item rest)))))))

;; A multiple aspect may be given by the name of its entity.
(define (%multiple-aspect who en name)
  (let* ((item (%ses-item who en name))
         (aspects (filter %item-multiple? (if (%item-entity? item) (%ses-children en item) (list item)))))
    (unless (= (length aspects) 1)
      (%ses-error who en "~a is not a multiple aspect, nor an entity that has just one" name))
    (car aspects)))

;;> Sets how the members of a multiple aspect are coupled: `broadcast`, `hypercube`, `cellular`, `controlled` or `tree`.
;;> A list of these leaves the choice to pruning.
(define (set-mult-coup-type en aspect-name type)
  (let* ((en (%ses-named 'set-mult-coup-type en))
         (aspect (%multiple-aspect 'set-mult-coup-type en aspect-name))
         (types (if (list? type) type (list type))))
    (unless (every (lambda (type) (memq type %coupling-types)) types)
      (%ses-error 'set-mult-coup-type en "~a is no coupling type for ~a; choose from: ~a"
                  (%brief type) aspect-name (%in-words %coupling-types)))
    (set! (%item-coupling-types aspect) (delete-duplicates types))))

;;> (add-mult-couple en aspect [offset] from-port to-port)
;;> Couples a port of each member of a multiple aspect to a port of its influencees, or of the one at the offset.
;;> In a tree, a relation such as `parent` takes the place of the offset.
(define (add-mult-couple en aspect-name . offset-and-ports)
  (let* ((en (%ses-named 'add-mult-couple en))
         (aspect (%multiple-aspect 'add-mult-couple en aspect-name))
         (link (if (= (length offset-and-ports) 2) (cons #f offset-and-ports) offset-and-ports)))
    (unless (%member-coupling? link)
      (error 'add-mult-couple "expected two ports, or an offset such as (0 1) or a relation and two ports, but got"
             offset-and-ports))
    (hash-table-set! (%item-coupling-set aspect) link #t)))

(define (%member-coupling? link)
  (and (= (length link) 3)
       (or (not (car link)) (and (list? (car link)) (every exact-integer? (car link)))
           (and (symbol? (car link)) (%tree-relation? (car link))))
       (every symbol? (cdr link))))

;;> Sets the number of members of a multiple entity, or for a cellular one a box such as `((0 3) (0 3))`. A list of
;;> these leaves the choice to pruning.
(define (attach-num-mult-children en name count)
  (let* ((en (%ses-named 'attach-num-mult-children en))
         (aspect (%multiple-aspect 'attach-num-mult-children en name))
         (counts (cond ((or (%member-count? count) (not (list? count)) (null? count)) (list count))
                       ((and (eq? (car count) 'one-of) (pair? (cdr count))) (cdr count))
                       (else count))))
    (%set-counts! 'attach-num-mult-children en aspect counts)))

(define (%set-counts! who en aspect counts)
  (for-each (lambda (count) (%check-count who en aspect count)) counts)
  (set! (%item-counts aspect) (delete-duplicates counts)))

(define (%member-count? count)
  (define (range? range) (and (list? range) (= (length range) 2) (every exact-integer? range) (apply <= range)))
  (if (pair? count) (and (list? count) (every range? count)) (and (exact-integer? count) (> count 0))))

(define (%check-count who en aspect count)
  (unless (%member-count? count)
    (%ses-error who en "the count of ~a must be a whole number from 1 up or a box such as ((0 3) (0 3)), not ~a"
                (%item-name aspect) (%brief count))))

(define (%number-of-members count)
  (if (pair? count) (fold (lambda (range product) (* product (- (cadr range) (car range) -1))) 1 count) count))

;; The dimension of a hypercube of so many members, or #f.
(define (%hypercube-dimension count)
  (let next ((dimension 0) (size 1))
    (cond ((< size (%number-of-members count)) (next (+ dimension 1) (* size 2)))
          (else (and (= size (%number-of-members count)) dimension)))))

(define (%check-hypercube who en aspect count)
  (unless (%hypercube-dimension count)
    (%ses-error who en "~a is a hypercube, whose count must be a power of two, not ~a" (%item-name aspect) count)))

;;> Short for `add-mult`.
(define am add-mult)

;;> Short for `add-mult-mult`.
(define amm add-mult-mult)

;;> Short for `add-mult-couple`.
(define amc add-mult-couple)

;;> Short for `set-mult-coup-type`.
(define smct set-mult-coup-type)
