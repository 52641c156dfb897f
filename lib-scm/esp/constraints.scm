;;; Pruning

(define %comparisons `((= . ,=) (< . ,<) (> . ,>) (<= . ,<=) (>= . ,>=)))

;; More than anyone writes, and an end to data that holds itself.
(define %most-constraint-parts 1000000)

;;> Restricts the prunings. A constraint is data: `(chosen NAME)`, `and`, `or`, `not`, `implies`, and `= < > <= >=` over
;;> numbers and `(total ATTRIBUTE)`, the sum over the entities of the pruned tree.
(define (add-constraint en constraint)
  (let ((en (%ses-named 'add-constraint en)))
    (%check-constraint 'add-constraint en constraint)
    (for-each (lambda (name) (%check-choosable en name)) (%mentioned 'chosen (list constraint)))
    (for-each (lambda (name)
                (unless (any (lambda (item) (assq name (%item-attributes item))) (hash-table-values (%ses-table en)))
                  (%warn (format #f "in ~a, no entity has the attribute ~a that the constraint totals"
                                 (%ses-name en) name))))
              (%mentioned 'total (list constraint)))
    (set! (%ses-constraints en) (append (%ses-constraints en) (list constraint)))))

(define (%check-choosable en name)
  (unless (or (%ses-find en name)
              (any (lambda (item) (memq name (%item-aliases item))) (%ses-items en))
              (%ses-find (%with-saved-prunings en) name))
    (%ses-item 'add-constraint en name)))

(define (%check-constraint who en constraint)
  (define parts 0)
  (define (refuse part expected)
    (%ses-error who en "the constraint ~a has ~a where it needs ~a" (%brief constraint) (%brief part) expected))
  (define (naming? key part) (and (%clause? part) (eq? (car part) key) (= (length part) 2) (symbol? (cadr part))))
  (define (check-term term)
    (unless (or (real? term) (naming? 'total term))
      (refuse term "a number or (total ATTRIBUTE)")))
  (let check ((part constraint))
    (let ((operator (and (%clause? part) (car part))))
      (set! parts (+ parts 1))
      (cond ((> parts %most-constraint-parts) (refuse part "an end"))
            ((or (boolean? part) (naming? 'chosen part)))
            ((or (memq operator '(and or))
                 (and (eq? operator 'not) (= (length part) 2))
                 (and (eq? operator 'implies) (= (length part) 3)))
             (for-each check (cdr part)))
            ((and (assq operator %comparisons) (>= (length part) 3)) (for-each check-term (cdr part)))
            (else (refuse part "(chosen NAME), (and ...), (or ...), (not A), (implies A B) or a comparison"))))))

;; The names in each (chosen NAME) or each (total NAME).
(define (%mentioned key constraints)
  (delete-duplicates (reverse (fold (rec (collect part found)
                              (cond ((not (pair? part)) found)
                                    ((eq? (car part) key) (cons (cadr part) found))
                                    (else (fold collect found (cdr part)))))
                            '()
                            constraints))))

(define (%rename-chosen constraint old new)
  (cond ((equal? constraint `(chosen ,old)) `(chosen ,new))
        ((pair? constraint) (map (lambda (part) (%rename-chosen part old new)) constraint))
        (else constraint)))

;; What remains to be decided of a constraint: #t, #f or a smaller constraint. (settle part) does the same for a
;; (chosen NAME) or a comparison.
(define (%simplify constraint settle)
  (let simplify ((part constraint))
    (if (boolean? part)
        part
        (case (car part)
          ((and or)
           (let* ((neutral (eq? (car part) 'and))
                  (open (remove (lambda (operand) (eq? operand neutral)) (map simplify (cdr part)))))
             (cond ((memq (not neutral) open) (not neutral))
                   ((null? open) neutral)
                   ((null? (cdr open)) (car open))
                   (else (cons (car part) open)))))
          ((not) (let ((operand (simplify (cadr part))))
                   (if (boolean? operand) (not operand) (list 'not operand))))
          ((implies) (simplify `(or (not ,(cadr part)) ,(caddr part))))
          (else (settle part))))))

;; (bounds attribute) gives the least and the most that a total can come to, as a pair.
(define (%settle-comparison comparison bounds)
  (let* ((holds? (cdr (assq (car comparison) %comparisons)))
         (ranges (map (lambda (term) (if (pair? term) (bounds (cadr term)) (cons term term))) (cdr comparison)))
         (verdicts (map (lambda (a b)
                          (let ((one-end (holds? (car a) (cdr b)))
                                (other-end (holds? (cdr a) (car b))))
                            (cond ((and one-end other-end) 'yes)
                                  ((or one-end other-end) 'open)
                                  ((and (eq? holds? =) (< (car a) (cdr b)) (< (car b) (cdr a))) 'open)
                                  (else 'no))))
                        ranges
                        (cdr ranges))))
    (cond ((memq 'no verdicts) #f)
          ((memq 'open verdicts) comparison)
          (else #t))))
