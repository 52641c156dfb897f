;;; More from the original system

;;> Dissolves a digraph model into its parent, in which its children come first. A priority keeps the order of ties.
;;> Returns the parent.
(define (flat-devs inner)
  (%check-digraph 'flat-devs inner)
  (let ((parent (or (%model-parent inner) (error 'flat-devs "there is no parent to dissolve this into:" inner))))
    (%check-digraph 'flat-devs parent)
    (let ((couplings (%couplings-without inner parent))
          (order (append-map (lambda (child) (if (eq? child inner) (%order-of-ties inner) (list child)))
                             (%order-of-ties parent))))
      (%rebuild! parent (append (%children inner) (delete inner (%children parent))) couplings order)
      (%set-children! inner '())
      parent)))

;;> Dissolves each digraph model within this one, but for those in kernel models and networks. Returns the model.
(define (flat-all top)
  (%check-digraph 'flat-all top)
  (let ((inner (find (lambda (child) (%is-a? child digraph-models)) (%children top))))
    (cond (inner (flat-devs inner) (flat-all top))
          (else top))))

;;> (deep-devs parent (name ...) new-name [class])
;;> Groups children into a new digraph model, which is defined as by `make-pair`, and returned. Its ports are named
;;> `CHILD.PORT`. A priority keeps the order of ties.
(define (deep-devs parent names new-name . class)
  (%check-digraph 'deep-devs parent)
  (%check-list names 'deep-devs)
  (let* ((grouped (delete-duplicates (map (lambda (name) (%child-to-group parent name)) names)))
         (class (if (pair? class) (%class-named (car class) 'deep-devs) digraph-models))
         (group (make-instance class 'name new-name))
         (couplings (%couplings parent)))
    (define (inside? model) (memq model grouped))
    (define (with-group children)
      (delete-duplicates (map (lambda (child) (if (inside? child) group child)) children)))
    (%check-digraph 'deep-devs group)
    (when (null? grouped)
      (error 'deep-devs "expected the names of the children to group, but got" names))
    (let ((order (%order-of-ties parent)))
      (%rebuild! parent (with-group (%children parent))
                 (filter-map (lambda (coupling) (%outer-half coupling inside? group)) couplings)
                 (with-group order))
      (%rebuild! group grouped
                 (filter-map (lambda (coupling) (%inner-half coupling inside? group)) couplings)
                 (filter inside? order))
      (when (any inside? (drop-while inside? (find-tail inside? order)))
        (%warn (format #f "deep-devs: in ties, another child of ~a came between those of ~a, and now comes after them all"
                       (%model-name parent) new-name))))
    (%define-pair! group)))

(define (%check-digraph who model)
  (unless (%is-a? model digraph-models)
    (error who "expected a digraph model, but got" model)))

(define (%child-to-group parent name)
  (let ((child (if (%is-a? name models) name (%child-named parent name))))
    (if (and child (%has-child? parent child))
        child
        (error 'deep-devs (format #f "~a has no child" (%model-name parent)) name))))

;; The children that stay keep their couplings. If the names of the children clash, nothing changes.
(define (%rebuild! model children couplings order)
  (let ((root (%model-root model)))
    (%set-children! model children)
    ;; A model that moves within a run starts its time advance again, so a run that has begun must not go on.
    (when (and root (> (%clock root) 0))
      (%withdraw! model)))
  (for-each (lambda (coupling) (apply %link! model coupling)) couplings)
  (%set-priority-list! model order))

;; The children in the order in which they win ties, unless a select function has a say.
(define (%children-by-rank model)
  (delete-duplicates (append (%priority model) (if (%last-first? model) (reverse (%children model)) (%children model)))))

;; A select function is asked to rank the children, which is all that it does in most models.
(define (%order-of-ties model)
  (if (%model-function model 'selectfn)
      (let rank ((left (%children-by-rank model)) (order '()))
        (if (and (pair? left) (pair? (cdr left)))
            (let ((winner (guard (fault ((error? fault) (car left))) (%select-child model left))))
              (rank (delete winner left) (cons winner order)))
            (let ((order (append-reverse order left)))
              (%warn (format #f "the select function of ~a gives way to the priority ~a; check that it settles ties alike"
                             (%model-name model) (map %model-name order)))
              order)))
      (%children-by-rank model)))

;; Each coupling is (source destination from-port to-port). Those that meet at a port of `inner` are joined.
(define (%couplings-without inner parent)
  (define outside (%couplings-at parent inner))
  (define (joined before after)
    (and (eq? (second before) inner) (eq? (first after) inner) (eq? (fourth before) (third after))
         (list (first before) (second after) (third before) (fourth after))))
  (define (continued coupling)
    (cond ((eq? (first coupling) inner) (filter-map (lambda (before) (joined before coupling)) outside))
          ((eq? (second coupling) inner) (filter-map (lambda (after) (joined coupling after)) outside))
          (else (list coupling))))
  (let ((couplings (append-map continued (%couplings inner))))
    (unless (= (length couplings) (length (delete-duplicates couplings)))
      (error 'flat-devs "one coupling cannot stand for two ways between the same ports, as there are through" inner))
    couplings))

(define (%group-port child port) (symbol-append (%model-name child) "." port))

;; What a coupling of the parent becomes outside the group, and within it, or #f.
(define (%outer-half coupling inside? group)
  (receive (source destination from to) (apply values coupling)
    (cond ((inside? source) (and (not (inside? destination)) (list group destination (%group-port source from) to)))
          (else (and (inside? destination) (list source group from (%group-port destination to)))))))

(define (%inner-half coupling inside? group)
  (receive (source destination from to) (apply values coupling)
    (cond ((inside? source) (if (inside? destination) coupling (list source group from (%group-port source from))))
          (else (and (inside? destination) (list group destination (%group-port destination to) to))))))
