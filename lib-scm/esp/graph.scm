;;; The graph of the decisions that lead to prunings

;; Forks of the search that have one signature are one node, so the graph is small where the prunings are many. It is
;; made as it is walked. The totals are no part of a node: each edge says what it adds to them. A position is a node
;; with the sums so far, and what is asked of a position is worked out once.
;;
;; The sums are a list, in the order of the totalled attributes. A sum is #f if it is unknown, or no longer matters.

(define-record-type %graph (%make-graph totalled floors constrained? candidates-of nodes spend!) #f
  (totalled %graph-totalled) (floors %graph-floors) (constrained? %graph-constrained?)
  (candidates-of %graph-candidates-of) (nodes %graph-nodes) (spend! %graph-spend!))

;; `limits` are the open constraints that have totals, each as (constraint attribute ...). `ways` and `viable` are
;; tables by sums.
(define-record-type %node (%make-node graph fork limits edges ranges ways viable) #f
  (graph %node-graph) (fork %node-fork) (limits %node-limits) (edges %node-known-edges) (ranges %node-known-ranges)
  (ways %node-ways) (viable %node-viable))

;; (candidates-of fork) gives the candidates to follow.
(define (%first-position en given asking? candidates-of)
  (let* ((totalled (%totalled-attributes en))
         (floors (map (lambda (name) (if (%never-negative? en name) 0 -inf.0)) totalled))
         (graph (%make-graph totalled floors (pair? (%ses-constraints en)) candidates-of (make-hash-table)
                             (%allowance-for en)))
         (fork (%start-search en given asking?)))
    (cons (%node-for graph fork) (%fork-gains fork))))

(define %most-positions 3000000)

;; A node takes about as long to work out as so many positions.
(define %cost-of-node 50)

;; A procedure that counts the positions which are worked out.
(define (%allowance-for en)
  (let ((spent 0))
    (lambda (positions)
      (set! spent (+ spent positions))
      (when (> spent %most-positions)
        (error (format #f "in ~a, the prunings pass through more than the limit of ~a partial designs; ~a"
                       (%ses-name en) %most-positions
                       "round the numbers that are totalled, or have fewer constraints that join distant choices"))))))

;; Whether a member more can only add to the total.
(define (%never-negative? en name)
  (every (lambda (item)
           (let ((attribute (assq name (%item-attributes item))))
             (or (not attribute) (and (real? (cadr attribute)) (>= (cadr attribute) 0)))))
         (%ses-items en)))

(define (%node-for graph fork)
  (let ((signature (%fork-signature fork))
        (limits (lambda ()
                  (filter (lambda (limit) (pair? (cdr limit)))
                          (map (lambda (constraint) (cons constraint (%mentioned 'total (list constraint))))
                               (%conjuncts (%fork-open fork)))))))
    (unless (hash-table-exists? (%graph-nodes graph) signature)
      ((%graph-spend! graph) %cost-of-node)
      (hash-table-set! (%graph-nodes graph) signature
                       (%make-node graph fork (limits) #f #f (make-hash-table) (make-hash-table))))
    (hash-table-ref (%graph-nodes graph) signature)))

(define (%conjuncts constraint)
  (if (and (pair? constraint) (eq? (car constraint) 'and)) (append-map %conjuncts (cdr constraint)) (list constraint)))

;; Each is (candidate node . gains).
(define (%node-edges node)
  (unless (%node-known-edges node)
    (let ((graph (%node-graph node))
          (fork (%node-fork node)))
      (set! (%node-known-edges node)
            (map (lambda (candidate)
                   (let ((next (%follow fork candidate)))
                     (cons* candidate (%node-for graph next) (%fork-gains next))))
                 ((%graph-candidates-of graph) fork)))))
  (%node-known-edges node))

(define (%add-gains sums gains)
  (if (null? sums)
      '()
      (cons (and (car sums) (car gains) (%add (car sums) (car gains))) (%add-gains (cdr sums) (cdr gains)))))

;; For each total, the least and the most that can still be added to it, as a pair.
(define (%node-ranges node)
  (define floors (%graph-floors (%node-graph node)))
  (define (by-edge edge)
    (map (lambda (gain range floor) (cons (%add (or gain floor) (car range)) (%add (or gain +inf.0) (cdr range))))
         (cddr edge) (%node-ranges (cadr edge)) floors))
  (define (widest ranges others)
    (map (lambda (a b) (cons (if (< (car a) (car b)) (car a) (car b)) (if (> (cdr a) (cdr b)) (cdr a) (cdr b))))
         ranges others))
  (unless (%node-known-ranges node)
    (set! (%node-known-ranges node)
          (reduce widest (map (lambda (floor) '(0 . 0)) floors) (map by-edge (%node-edges node)))))
  (%node-known-ranges node))

;; The sums that still matter at the node, or #f if they break a constraint whatever follows.
(define (%sums-that-matter node sums)
  (define totalled (%graph-totalled (%node-graph node)))
  (define (bounds name)
    (let next ((names totalled) (sums sums) (ranges (%node-ranges node)))
      (cond ((not (eq? (car names) name)) (next (cdr names) (cdr sums) (cdr ranges)))
            ((car sums) (cons (%add (car sums) (caar ranges)) (%add (car sums) (cdar ranges))))
            (else '(-inf.0 . +inf.0)))))
  (define (settle part) (if (eq? (car part) 'chosen) part (%settle-comparison part bounds)))
  (let next ((limits (%node-limits node)) (needed '()))
    (if (null? limits)
        (%only-sums-of needed totalled sums)
        (case (%simplify (caar limits) settle)
          ((#f) #f)
          ((#t) (next (cdr limits) needed))
          (else (next (cdr limits) (append (cdar limits) needed)))))))

(define (%only-sums-of needed names sums)
  (if (null? sums)
      '()
      (cons (and (memq (car names) needed) (car sums)) (%only-sums-of needed (cdr names) (cdr sums)))))

;; The usual lone sum is its own key, which is quicker to find than a list.
(define (%sums-key sums)
  (define (key sum) (if (and sum (inexact? sum)) (%rounded sum) sum))
  (if (and (pair? sums) (null? (cdr sums))) (key (car sums)) (map key sums)))

;; A procedure of a node and sums. It gives `none` where no pruning is valid, `one` at the end of one that is, and else
;; (combine result-by-edge edges). (table-of node) keeps the results.
(define (%over-positions table-of none one combine)
  (define (work-out node sums)
    ((%graph-spend! (%node-graph node)) 1)
    (let ((sums (and (%fork-open (%node-fork node)) (%sums-that-matter node sums))))
      (cond ((not sums) none)
            ((%fork-point (%node-fork node))
             (combine (lambda (edge) (result (cadr edge) (%add-gains sums (cddr edge)))) (%node-edges node)))
            (else one))))
  (define (result node sums)
    (let* ((key (%sums-key sums))
           (known (hash-table-ref/default (table-of node) key '())))
      (if (null? known)
          (let ((found (work-out node sums)))
            (hash-table-set! (table-of node) key found)
            found)
          known)))
  result)

(define %ways-from
  (%over-positions %node-ways 0 1 (lambda (ways edges) (fold (lambda (edge sum) (+ sum (ways edge))) 0 edges))))

(define %viable-from? (%over-positions %node-viable #f #t any))

;;;; Positions

(define (%position-fork position) (%node-fork (car position)))

;; The choice point that is decided here, or #f at the end.
(define (%position-point position) (%fork-point (%position-fork position)))

;; The ways on, each as (candidate . position).
(define (%steps position)
  (map (lambda (edge) (cons* (car edge) (cadr edge) (%add-gains (cdr position) (cddr edge))))
       (%node-edges (car position))))

;; How many valid prunings lie beyond.
(define (%ways position) (%ways-from (car position) (cdr position)))

;; Whether some way on meets the constraints.
(define (%viable? position)
  (or (not (%graph-constrained? (%node-graph (car position)))) (%viable-from? (car position) (cdr position))))

(define (%viable-steps position) (filter (lambda (step) (%viable? (cdr step))) (%steps position)))

;; The forks that can be reached, each before all that can follow it.
(define (%forks-from position)
  (let ((seen (make-hash-table eq?)))
    (let visit ((node (car position)) (later '()))
      (if (%first-visit? seen node)
          (cons (%node-fork node) (fold visit later (reverse (map cadr (%node-edges node)))))
          later))))
