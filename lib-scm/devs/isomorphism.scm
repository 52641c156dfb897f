;;; Isomorphism

;;> Whether two atomic models have the same state variables and the same source text in their functions, or two coupled
;;> ones have isomorphic components and couplings under some one-to-one correspondence. States and ties do not count.
(define-method (models isomorphic?) (other) (%isomorphic? self other))

;;> Whether the children can be paired with isomorphic children of the other. Kernel models compare their init-cells.
(define-method (coupled-models isomorphic-components?) (other) (%isomorphic-components? self other))

;;> Whether the couplings agree under a pairing of isomorphic children or, if there is none, under any pairing. Kernel
;;> models compare their rules.
(define-method (coupled-models isomorphic-coupling?) (other) (%isomorphic-coupling? self other))

;;> A list of `(model . counterpart)`, for this model and all within it in preorder, or `#f` if the other is not
;;> isomorphic. Members of kernel models are paired by position or number, and left out if they have no counterpart.
;;> In the dialect, models that differ are paired in preorder if they have equally many parts.
(define-method (models get-corresp-tab) (other)
  (or (%correspondence self other)
      (and (%called-from-dialect?)
           (= (length (%preorder self)) (length (%preorder other)))
           (map cons (%preorder self) (%preorder other)))))

;;> A string that says what keeps the two models from being isomorphic, or `#f` if they are.
(define-method (models explain-difference) (other) (%model-difference self other))

;;> Another spelling of `get-coupling`.
(define-method (coupled-models get-coupling?) () (send self get-coupling))

;;> Whether two lists have `equal?` items, equally often, in any order.
(define (isomorphic-tab? table other)
  (let ((surplus (make-hash-table)))
    (define (count! items step)
      (for-each (lambda (item) (hash-table-update!/default surplus item (lambda (count) (+ count step)) 0)) items))
    (count! table 1)
    (count! other -1)
    (every zero? (hash-table-values surplus))))
