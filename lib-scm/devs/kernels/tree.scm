;;; Tree models

;; The settings are properties, which copies take over, and which isomorphism and saved states compare. Members are
;; numbered level by level, so with b branches the children of the member n are b n + 1 to b n + b.

(define (%tree-getter setting) (lambda (tree) (%property tree setting #f)))

(define (%edge-setter setting)
  (lambda (tree edge)
    (unless (memq edge '(root-only all-leftmost all-rightmost all-leaves))
      (error (format #f "expected root-only, all-leftmost, all-rightmost or all-leaves as the ~a, but got" setting) edge))
    (%change-tree! tree setting edge)))

(define (%change-tree! tree setting value)
  (%set-property! tree setting value)
  (send tree rewire))

;;> Kernel models whose members form a full tree. `ext-inp-coup` and `ext-out-coup` say which of them take the input and
;;> give the output: `root-only`, `all-leftmost`, `all-rightmost` or `all-leaves`.
(define-class tree-models
  (mixins kernel-models)
  (instvars (levels (%computed (%tree-getter 'levels) #f))
            (branches (%computed (%tree-getter 'branches) #f))
            (ext-inp-coup (%computed (%tree-getter 'ext-inp-coup) (%edge-setter 'ext-inp-coup)))
            (ext-out-coup (%computed (%tree-getter 'ext-out-coup) (%edge-setter 'ext-out-coup)))
            (out-in-coup (%computed (%tree-getter 'out-in-coup) (lambda (tree pairs) (%set-relation-pairs! tree pairs)))))
  (options gettable-variables (settable-variables ext-inp-coup ext-out-coup out-in-coup)))

(%set-allocator! tree-models
                 (lambda (class given)
                   (let ((tree (%make-kernel-model class (%given-name class given) 'custom)))
                     (%set-model-properties! tree '((levels . 0) (branches . 2) (out-in-coup)
                                                    (ext-coup . #f) (ext-inp-coup . #f) (ext-out-coup . #f)))
                     tree)))

;;> Makes a tree model: for a class `ns`, `tr-ns` and `c:tr-ns`.
(define (make-tree member-class) (%define-kernel! tree-models 'tr- member-class))

;;;; Members

;;> Replaces the members by a full tree with so many levels below the root. Returns them, level by level.
(define-method (tree-models make-members) (stem new-levels new-branches)
  (unless (and (exact-integer? new-levels) (<= 0 new-levels) (exact-integer? new-branches) (<= 1 new-branches))
    (error (format #f "~a: expected a number of levels from 0 up and of branches from 1 up, but got" name)
           new-levels new-branches))
  (when (and (> new-branches 1) (> (* new-levels (log new-branches 2)) 32))
    (error (format #f "~a: too many members for so many levels and branches:" name) new-levels new-branches))
  (let ((members (%replace-members! self stem (%first-on-level (+ new-levels 1) new-branches))))
    (%set-property! self 'levels new-levels)
    (%set-property! self 'branches new-branches)
    members))

;;> Like `make-members`, but takes the number of members, and keeps that of branches.
(define-method (tree-models make-kernel-members) (stem count)
  (send self make-members stem (%levels-for name count branches) branches))

;; The size for init-new is a number of members, or (levels branches).
(define (%resize-tree! tree stem size settings)
  (let ((pairs ((%options 'init-new '(out-in-coup) settings) 'out-in-coup)))
    (if (list? size) (apply %send tree 'make-members stem size) (send tree make-kernel-members stem size))
    (when pairs
      (send tree set-out-in-coup pairs))))

(define (%levels-for name count branches)
  (let ((levels (and (exact-integer? count) (> count 0) (exact-integer? branches) (> branches 0)
                     (%level-of-number (- count 1) branches))))
    (unless (and levels (= (%first-on-level (+ levels 1) branches) count))
      (error (format #f "~a: no full tree with ~a branches has ~a members" name (%brief branches) (%brief count))))
    levels))

(define (%first-on-level level branches)
  (if (= branches 1) level (quotient (- (expt branches level) 1) (- branches 1))))

(define (%level-of-number number branches)
  (if (= branches 1)
      number
      (do ((level 0 (+ level 1))) ((< number (%first-on-level (+ level 1) branches)) level))))

;; (level column)
(define (%tree-position tree member)
  (let* ((number (%member-number tree member))
         (branches (send tree get-branches))
         (level (%level-of-number number branches)))
    (list level (- number (%first-on-level level branches)))))

;;> The member at `(level column)`, or `#f`.
(define-method (tree-models get-cell) (position)
  (unless (and (list? position) (= (length position) 2) (every exact-integer? position))
    (error 'get-cell "expected (level column), but got" position))
  (receive (level column) (apply values position)
    (and (<= 0 level levels)
         (< -1 column (expt branches level))
         (%member self (+ (%first-on-level level branches) column)))))

;;> How far a member is below the root.
(define-method (tree-models level-of) (member) (first (%tree-position self member)))

;;> The place of a member in its level, from 0 at the left.
(define-method (tree-models column-of) (member) (second (%tree-position self member)))

;;> The root.
(define-method (tree-models get-root-child) () (%member self 0))

;;> The members of the lowest level.
(define-method (tree-models get-leaf-child-lst) ()
  (if (null? children) '() (drop children (%first-on-level levels branches))))

;;> Prints the members, each indented below its parent.
(define-method (tree-models print-children-tree) ()
  (let show ((members (if (%member self 0) (list (%member self 0)) '())) (indent ""))
    (for-each (lambda (member)
                (writeln indent (%model-name member))
                (show (send self children-of member) (string-append indent "  ")))
              members)))

;;;; Relations

;; In the order in which they are tried.
(define %tree-relations '(parent leftmost-child rightmost-child right-sibling left-sibling left-cousin right-cousin))

(define (%relative tree member relation)
  (receive (level column) (apply values (%tree-position tree member))
    (let* ((branches (send tree get-branches))
           (place (modulo column branches))
           (leftmost? (= place 0))
           (rightmost? (= place (- branches 1))))
      (define (at level column) (send tree get-cell (list level column)))
      (define (beside step)
        (let ((other (at level (modulo (+ column step) (expt branches level)))))
          (and (not (eq? other member)) other)))
      (case relation
        ((parent) (at (- level 1) (quotient column branches)))
        ((leftmost-child) (at (+ level 1) (* column branches)))
        ((rightmost-child) (at (+ level 1) (- (* (+ column 1) branches) 1)))
        ((right-sibling) (and (not rightmost?) (beside 1)))
        ((left-sibling) (and (not leftmost?) (beside -1)))
        ((left-cousin) (and leftmost? (beside -1)))
        ((right-cousin) (and rightmost? (beside 1)))))))

;;> The members below, from left to right.
(define-method (tree-models children-of) (member)
  (let ((first (%relative self member 'leftmost-child)))
    (if first (map (lambda (number) (%member self number)) (iota branches (%member-number self first))) '())))

;;> The member above, or `#f` for the root.
(define-method (tree-models parent-of) (member) (%relative self member 'parent))

;;> The first member below, or `#f` for a leaf.
(define-method (tree-models leftmost-child-of) (member) (%relative self member 'leftmost-child))

;;> The last member below, or `#f` for a leaf.
(define-method (tree-models rightmost-child-of) (member) (%relative self member 'rightmost-child))

;;> The next member under the same parent, or `#f`.
(define-method (tree-models right-sibling-of) (member) (%relative self member 'right-sibling))

;;> The previous member under the same parent, or `#f`.
(define-method (tree-models left-sibling-of) (member) (%relative self member 'left-sibling))

;;> For a member with no left sibling, the previous one of its level, or at the left end the last. Else `#f`.
(define-method (tree-models left-cousin-of) (member) (%relative self member 'left-cousin))

;;> For a member with no right sibling, the next one of its level, or at the right end the first. Else `#f`.
(define-method (tree-models right-cousin-of) (member) (%relative self member 'right-cousin))

;;;; Couplings

;;> Couples an output port of each member to an input port of the member that is its `parent`, `leftmost-child`,
;;> `rightmost-child`, `left-sibling`, `right-sibling`, `left-cousin` or `right-cousin`, or of `all-children`.
(define-method (tree-models add-port-pair) (relation out-port in-port)
  (%set-relation-pairs! self (append out-in-coup (list (list relation out-port in-port)))))

(define (%set-relation-pairs! tree pairs)
  (for-each (lambda (pair)
              (unless (and (list? pair) (= (length pair) 3) (every symbol? pair) (%tree-relation? (car pair)))
                (error (format #f "expected one of ~a, and then two ports, but got"
                               (%in-words (cons 'all-children %tree-relations)))
                       pair)))
            pairs)
  (%change-tree! tree 'out-in-coup (delete-duplicates pairs)))

(define (%tree-relation? name) (or (eq? name 'all-children) (memq name %tree-relations)))

(define (%edge-of tree side) (%property tree (if (eq? side 'inports) 'ext-inp-coup 'ext-out-coup) #f))

;; Whether a member shares the inports, or the outports, of the tree.
(define (%at-tree-edge? tree member side)
  (receive (level column) (apply values (%tree-position tree member))
    (case (%edge-of tree side)
      ((root-only) (= level 0))
      ((all-leftmost) (= column 0))
      ((all-rightmost) (= column (- (expt (send tree get-branches) level) 1)))
      ((all-leaves) (= level (send tree get-levels)))
      (else #f))))

(define (%tree-edge tree side) (filter (lambda (member) (%at-tree-edge? tree member side)) (%children tree)))

;;> The members that `ext-inp-coup` names.
(define-method (tree-models get-receivers) ()
  (unless ext-inp-coup
    (error (format #f "~a takes no input until set-ext-inp-coup says which members get it" (%model-path self))))
  (%tree-edge self 'inports))

;;> The parent, the children, and the siblings or cousins on either side.
(define-method (tree-models get-influencees) (member)
  (define (relatives . relations) (filter-map (lambda (relation) (%relative self member relation)) relations))
  (delete-duplicates (append (relatives 'parent)
                             (send self children-of member)
                             (relatives 'right-sibling 'left-sibling 'left-cousin 'right-cousin))))

;;> Looks up the first relation in which the destination stands to the source, and for a child then `all-children`.
(define-method (tree-models translate) (source destination port)
  (define (look-up relation)
    (any (lambda (pair) (and (eq? (first pair) relation) (eq? (second pair) port) (third pair))) out-in-coup))
  (cond ((eq? source destination) #f)
        ((eq? source self) (and (%at-tree-edge? self destination 'inports) port))
        ((eq? destination self) (and (%at-tree-edge? self source 'outports) port))
        ((look-up (find (lambda (relation) (eq? (%relative self source relation) destination)) %tree-relations)))
        (else (and (eq? (%relative self destination 'parent) source) (look-up 'all-children)))))

;;> The same as `rewire`. A run finds the influencees by itself, so it need not be sent.
(define-method (tree-models def-infl) () (send self rewire))

;;> The same as `def-infl`.
(define-method (tree-models compile-influencees) () (send self rewire))

;; For devs check.
(define-method (tree-models %review) (note!)
  (when (%member self 0)
    (%review-port-pairs self (%member self 0) out-in-coup note!)))
