;; On random families: the file keeps everything, and counting, listing and pruning agree with each other and with a
;; plain test of the constraints on each unconstrained pruning.
(load "parts/random.scm")

(define (children en name) (filter-map (lambda (branch) (and (eq? (car branch) name) (cadr branch))) (branches? en)))

(define (total-cost en name)
  (fold + (cond ((assq 'cost (attributes? en name)) => cadr) (else 0))
        (map (lambda (child) (total-cost en child)) (children en name))))

;; The names that these choices reach in the original.
(define (reached en choices pruned)
  (let visit ((name 'e0))
    (cons name
          (append-map visit
                      (cond (((of-kind? #\s) name)
                             (if (assq name choices) (cdr (assq name choices)) (children en name)))
                            (((of-kind? #\a) name) (children en name))
                            (else (filter (lambda (child) (or ((of-kind? #\s) child) (memq child (items? pruned))))
                                          (children en name))))))))

(define (meets? constraint names total)
  (let value ((part constraint))
    (case (car part)
      ((chosen) (and (memq (cadr part) names) #t))
      ((not) (not (value (cadr part))))
      ((and) (every value (cdr part)))
      ((or) (any value (cdr part)))
      ((implies) (or (not (value (cadr part))) (value (caddr part))))
      (else ((eval (car part)) total (caddr part))))))

(define (refused? en choices) (guard (refusal ((error? refusal) #t)) (prune en choices) #f))

(define (file-text path) (call-with-input-file path (lambda (port) (read port))))

(define prunings 0)
(define valid 0)
(do ((round 0 (+ round 1))) ((= round 40))
  (let* ((en (random-family))
         (designs (map (lambda (choices)
                         (let ((pruned (prune en choices)))
                           (test-axioms pruned)
                           (list choices (reached en choices pruned) (total-cost pruned (car (items? pruned))))))
                       (all-prunings en)))
         (constraints (some (+ 1 (random 2)) (lambda () (random-constraint en 2))))
         (expected (filter (lambda (design) (meets? `(and ,@constraints) (second design) (third design))) designs)))
    (check 'count-is-length (= (count-prunings en) (length designs) (length (delete-duplicates (map car designs))))
           round)
    (for-each (lambda (constraint) (add-constraint en constraint)) constraints)
    (check 'constrained-count (= (count-prunings en) (length expected)) round constraints)
    (check 'constrained-list (equal? (all-prunings en) (map car expected)) round constraints)
    (for-each (lambda (design)
                (check 'prune-agrees (eq? (refused? en (car design)) (not (memq design expected))) round))
              designs)
    (for-each (lambda (en name)
                (let* ((saved (file-text (save-entstr en)))
                       (loaded (load-entstr name)))
                  (check 'round-trip
                         (and (string=? (printed en) (printed loaded)) (equal? saved (file-text (save-entstr loaded))))
                         round)))
              (cons en (if (null? expected) '() (list (prune en (caar expected)))))
              '(e:e0 p:e0))
    (set! prunings (+ prunings (length designs)))
    (set! valid (+ valid (length expected)))))
(writeln "40 families, " prunings " prunings, " valid " of them valid")
