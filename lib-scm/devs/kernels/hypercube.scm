;;; Hypercube models

;;> Kernel models with a member at each corner of a cube. A member influences its neighbours along the first `num-infl`
;;> axes, or along all of them.
(define-class hypercube-models
  (mixins kernel-models)
  (instvars (num-infl (%computed (%setting-getter 'num-infl) (%setting-setter 'num-infl)))
            (dimension (%computed (%setting-getter 'dimension) #f))
            (origin-cell (%computed (lambda (model) (%member model 0)) #f)))
  (options gettable-variables (settable-variables num-infl)))

(%set-allocator! hypercube-models (%kernel-allocator 'hypercube))

;;> Makes a hypercube model: for a class `ms`, `hc-ms` and `c:hc-ms`.
(define (make-hypercube member-class) (%define-kernel! hypercube-models 'hc- member-class))

;;> Replaces the members by one for each corner of a cube of this dimension. Returns them.
(define-method (hypercube-models make-members) (stem new-dimension)
  (%replace-members! self stem 0 'dimension new-dimension))

;;> Like `make-members`, but takes the number of members, a power of two.
(define-method (hypercube-models make-kernel-members) (stem count)
  (let next ((axes 0))
    (cond ((not (and (integer? count) (<= (expt 2 axes) count)))
           (error (format #f "~a: the number of members of a hypercube must be a power of two, but is" name) count))
          ((= (expt 2 axes) count) (%replace-members! self stem 0 'dimension axes))
          (else (next (+ axes 1))))))

;;> Returns the positions of the members. They need no setting: a member's position is its number in binary.
(define-method (hypercube-models set-allcells-positions) () (map %cell-position children))

;;> Another spelling of `set-allcells-positions`.
(define-method (hypercube-models set-allcell-positions) () (send self set-allcells-positions))

;;> The member at a position, or `#f`.
(define-method (hypercube-models get-cell) (position) (%cell-at self position))
