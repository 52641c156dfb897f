;;; Life on an unbounded plane
;;;
;;; A cell is silent until it changes, and then tells its eight neighbours how their count of living neighbours moves.
;;; The space has a variable structure: it starts with the five cells of an R-pentomino, and grows where news arrives.

(make-pair parallel-models 'cell)
(send cell def-state '(living neighbours))
(send cell set-pairs '((living #f) (neighbours 0)))

(define (plan s)
  (let ((lives-next (case (state-neighbours s) ((3) #t) ((2) (state-living s)) (else #f))))
    (if (eq? lives-next (state-living s)) (passivate) (hold-in 'turning 1))))

(send cell set-outputfn (lambda (s) (make-content 'port 'change 'value (if (state-living s) -1 1))))
(send cell set-int-transfn
      (lambda (s)
        (set! (state-living s) (not (state-living s)))
        (plan s)))
(send cell set-ext-transfn
      (lambda (s e changes)
        (set! (state-neighbours s) (fold + (state-neighbours s) (map content-value changes)))
        (plan s)))

(define plane (make-cellular (send cell make-class 'cells)))
(send plane set-infl-origin (moore-neighbours 2))
(send plane add-port-pair 'change 'change)
(send plane set-structure 'variable)

;; A position is (row column). These cells are born at time 0.
(for-each (lambda (position) (send (send plane create-cell position) set-sv 'sigma 0))
          '((0 1) (0 2) (1 0) (1 1) (2 1)))

(define (living? cell) (and cell (send cell get-sv 'living)))

(define (show generation)
  (let ((positions (map (lambda (cell) (send cell get-cell-position)) (filter living? (send plane get-children)))))
    (define (span axis)
      (let ((least (apply min (map axis positions))))
        (iota (- (apply max (map axis positions)) least -1) least)))
    (format #t "generation ~a: ~a of ~a cells live~%" generation (length positions) (send plane get-member-count))
    (for-each (lambda (row)
                (for-each (lambda (column) (display (if (living? (send plane get-cell (list row column))) "#" ".")))
                          (span cadr))
                (newline))
              (span car))))

(define root (make-root plane))
(for-each (lambda (generation)
            (send root run-until generation)
            (show generation))
          (list 0 10 (parameter 'generations 30)))
