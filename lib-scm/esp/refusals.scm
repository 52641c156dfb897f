;;; Why choices make no pruning

;; No pruning agrees with all the choices. Follows them to the first that is at fault.
(define (%refuse-choices en given)
  (let next ((position (%first-position en given #f %fork-candidates)) (points '()))
    (let* ((fork (%position-fork position))
           (wanted (%fork-wanted fork))
           (steps (%viable-steps position))
           (points (cons (%fork-point fork) points)))
      (define (refuse cause) (%refuse-choice en (%fork-choice fork (car wanted)) cause (map car steps)))
      (when (%fork-point fork)
        (%check-fork en given fork))
      (cond ((null? steps) (%refuse-constraints en given))
            ((not wanted) (next (cdar steps) points))
            ((assoc (car wanted) steps) => (lambda (step) (next (cdr step) points)))
            ((member (car wanted) (%fork-candidates fork))
             (refuse (format #f "is forbidden by the constraints ~a" (%in-words (%broken-constraints en given points)))))
            (else (refuse "is not open here"))))))

;; The faults that no constraint has a part in.
(define (%check-fork en given fork)
  (let ((item (%ses-find en (car (%fork-point fork))))
        (empty? (null? (%fork-candidates fork))))
    (when (and (%item-multiple? item) (or empty? (eq? (%given given (%item-name item)) 'hypercube)))
      (cond ((%count-of given item) => (lambda (count) (%check-hypercube 'prune en item count)))
            (empty? (%check-hypercube 'prune en item (car (%item-counts item))))))
    (when empty?
      (%ses-error 'prune en "~a has no entity to choose" (%item-in-words item)))))

(define (%refuse-constraints en given)
  (%ses-error 'prune en "no pruning can meet the constraints, which contradict each other or the values given: ~a"
              (%in-words (%conflict en given %fork-candidates))))

;; Whether some pruning meets these constraints, by the candidates that (candidates-of fork) gives.
(define (%satisfiable? en given constraints candidates-of)
  (%viable? (%first-position (%record-with en (list '%constraints (cons #t constraints))) given #f candidates-of)))

;; Constraints that cannot be met together, though any fewer of them can.
(define (%conflict en given candidates-of)
  (fold (lambda (constraint kept)
          (let ((others (delete constraint kept)))
            (if (%satisfiable? en given others candidates-of) kept others)))
        (%ses-constraints en)
        (%ses-constraints en)))

;; The constraints that the choices at these points break. Failing that, those that all the choices break, each alone or
;; else together.
(define (%broken-constraints en given points)
  (define (so-far fork) (if (member (%fork-point fork) points) (%wanted-candidates fork) (%fork-candidates fork)))
  (define (broken-by candidates-of)
    (let ((broken (remove (lambda (constraint) (%satisfiable? en given (list constraint) candidates-of))
                          (%ses-constraints en))))
      (and (pair? broken) broken)))
  (let ((all (if (%satisfiable? en given '() %wanted-candidates) %wanted-candidates so-far)))
    (or (broken-by so-far) (broken-by all) (%conflict en given all))))
