;;; Cellular models

;;> Kernel models with members at the points of a lattice. A cell influences those at its own position plus each offset
;;> in `infl-origin`. If `structure` is `variable`, not `fixed`, a missing cell is made when a content is routed to it.
;;> If `wrap` is true, the opposite edges of a fixed box are joined.
(define-class cellular-models
  (mixins kernel-models)
  (instvars (infl-origin (%computed (%setting-getter 'infl-origin) (%setting-setter 'infl-origin)))
            (structure (%computed (%setting-getter 'structure) (%setting-setter 'structure)))
            (wrap (%computed (%setting-getter 'wrap) (%setting-setter 'wrap)))
            (dimension (%computed (%setting-getter 'dimension) #f))
            (origin-cell (%computed (lambda (model) (%origin-cell model)) #f)))
  (options gettable-variables (settable-variables infl-origin structure wrap)))

(%set-allocator! cellular-models (%kernel-allocator 'cellular))

(define (%origin-cell model)
  (let ((dimension (%kernel-setting model 'dimension)))
    (and dimension (%cell-at model (make-list dimension 0)))))

;;> Makes a cellular model: for a class `ms`, `ce-ms` and `c:ce-ms`.
(define (make-cellular member-class) (%define-kernel! cellular-models 'ce- member-class))

;;> Replaces the cells by one for each point of a box such as `((-1 1) (0 1))`, last coordinate fastest. Returns them.
(define-method (cellular-models make-init-active-cells) (stem box) (%replace-members! self stem 0 'box box))

;;> The same as `make-init-active-cells`.
(define-method (cellular-models make-members) (stem box) (send self make-init-active-cells stem box))

;;> Replaces the cells by a row of so many, from the origin along the first axis. `set-newcells-positions` moves them.
(define-method (cellular-models make-kernel-members) (stem count)
  (unless (and (integer? count) (>= count 0))
    (error (format #f "~a: expected a number of cells, but got" name) count))
  (if (= count 0)
      (%replace-members! self stem 0 'positions '())
      (%replace-members! self stem 0 'box (cons (list 0 (- count 1)) (make-list (- (or dimension 1) 1) '(0 0))))))

;;> Moves the cells, in child order, to the positions in a list.
(define-method (cellular-models set-newcells-positions) (positions) (%change-kernel! self 'positions positions))

;;> The cell at a position, or `#f`.
(define-method (cellular-models get-cell) (position) (%cell-at self position))

;;> The cell at a position, which is made from the init-cell if there is none.
(define-method (cellular-models create-cell) (position) (%create-cell! self position))

;;> Gives the cells of one box the states that those of another had, making cells as needed. Where the first box has
;;> no cell, the state is that of the init-cell.
(define-method (cellular-models copy&paste) (from-box to-box)
  (let ((sources (%box-positions from-box))
        (targets (%box-positions to-box)))
    (unless (= (length sources) (length targets))
      (error (format #f "~a: copy&paste needs boxes of one size, but ~a has ~a cells and ~a has ~a"
                     name from-box (length sources) to-box (length targets))))
    (for-each (lambda (target saved) (%copy-states! (%create-cell! self target) saved))
              targets
              (map (lambda (source) (%copy-model (or (%cell-at self source) init-cell) 'source)) sources))))

;;> The offsets of all the cells that touch a cell, at a corner too: 8 in two dimensions.
(define (moore-neighbours dimension)
  (%check-neighbourhood 'moore-neighbours dimension 12)
  (delete (make-list dimension 0) (%box-positions (make-list dimension '(-1 1)))))

;;> The offsets of the cells that share a face with a cell: 4 in two dimensions.
(define (von-neumann-neighbours dimension)
  (define (along axis step) (map (lambda (other) (if (= other axis) step 0)) (iota dimension)))
  (%check-neighbourhood 'von-neumann-neighbours dimension 1000)
  (append (map (lambda (axis) (along axis -1)) (iota dimension))
          (map (lambda (axis) (along axis 1)) (reverse (iota dimension)))))

(define (%check-neighbourhood who dimension most)
  (unless (and (integer? dimension) (exact? dimension) (<= 1 dimension most))
    (error who (format #f "expected a dimension from 1 to ~a, but got" most) dimension)))
