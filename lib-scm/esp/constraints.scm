;;; Pruning

(define %comparisons `((= . ,=) (< . ,<) (> . ,>) (<= . ,<=) (>= . ,>=)))

;;> Restricts the prunings. A constraint is data: `(chosen NAME)`, `and`, `or`, `not`, `implies`, and `= < > <= >=` over
;;> formulas. These are as in a computed attribute of the root, and may have `(total ATTRIBUTE)`, the sum over the
;;> entities of the pruned tree. `(ENTITY1 SPEC1 select ENTITY2 SPEC2)` says that the first entity needs the second, and
;;> `deselect` that it rules it out.
(define (add-constraint en constraint)
  (let ((en (%ses-named 'add-constraint en)))
    (%add-constraint! 'add-constraint en (%ses-root-name en) (%from-selection-constraint constraint))))

;; Gives any other constraint as it is.
(define (%from-selection-constraint written)
  (case (and (list? written) (= (length written) 5) (every symbol? written) (third written))
    ((select) `(implies (chosen ,(first written)) (chosen ,(fourth written))))
    ((deselect) `(implies (chosen ,(first written)) (not (chosen ,(fourth written)))))
    (else written)))

(define (%add-constraint! who en entity-name written)
  (%check-constraint who en written)
  (let ((constraint (%about-entity en entity-name written)))
    (for-each (lambda (name) (%check-choosable who en name)) (%mentioned 'chosen (list constraint)))
    (%check-references who en (list constraint))
    (for-each (lambda (name)
                (unless (any (lambda (item) (assq name (%item-attributes item))) (hash-table-values (%ses-table en)))
                  (%warn (format #f "in ~a, no entity has the attribute ~a that the constraint totals"
                                 (%ses-name en) name))))
              (%mentioned 'total (list constraint)))
    (set! (%ses-constraints en) (append (%ses-constraints en) (list constraint)))))

;; A bare name is an attribute of the entity, and so the constraint holds only where that entity is.
(define (%about-entity en name constraint)
  (let ((spelled-out (%map-terms (lambda (term) (if (symbol? term) (list 'value name term) term)) constraint)))
    (if (or (eq? name (%ses-root-name en)) (equal? spelled-out constraint))
        spelled-out
        `(implies (chosen ,name) ,spelled-out))))

;;> Takes away a constraint, which is given as `print-ent` shows it.
(define (delete-constraint en constraint)
  (let ((en (%ses-named 'delete-constraint en))
        (written (%from-selection-constraint constraint)))
    (%check-constraint 'delete-constraint en written)
    (let ((constraint (%about-entity en (%ses-root-name en) written)))
      (unless (member constraint (%ses-constraints en))
        (%ses-error 'delete-constraint en "there is no constraint ~a; it has: ~a"
                    (%brief written) (%in-words (%ses-constraints en))))
      (set! (%ses-constraints en) (delete constraint (%ses-constraints en))))))

(define (%check-choosable who en name)
  (unless (or (%ses-find en name)
              (any (lambda (item) (memq name (%item-aliases item))) (%ses-items en))
              (%ses-find (%with-saved-prunings en) name))
    (%ses-item who en name)))

(define (%check-constraint who en constraint)
  (define parts 0)
  (define (refuse part expected)
    (%ses-error who en "the constraint ~a has ~a where it needs ~a" (%brief constraint) (%brief part) expected))
  (let check ((part constraint))
    (let ((operator (and (%clause? part) (car part))))
      (set! parts (+ parts 1))
      (cond ((> parts %most-formula-parts) (refuse part "an end"))
            ((or (boolean? part) (and (eq? operator 'chosen) (= (length part) 2) (symbol? (cadr part)))))
            ((or (memq operator '(and or))
                 (and (eq? operator 'not) (= (length part) 2))
                 (and (eq? operator 'implies) (= (length part) 3)))
             (for-each check (cdr part)))
            ((and (assq operator %comparisons) (>= (length part) 3))
             (for-each (lambda (formula) (%check-formula formula '(total value count) refuse)) (cdr part)))
            (else (refuse part "(chosen NAME), (and ...), (or ...), (not A), (implies A B) or a comparison"))))))

;; The names in each (chosen NAME) or each (total NAME).
(define (%mentioned key constraints)
  (delete-duplicates (reverse (fold (rec (collect part found)
                              (cond ((not (pair? part)) found)
                                    ((eq? (car part) key) (cons (cadr part) found))
                                    (else (fold collect found (cdr part)))))
                            '()
                            constraints))))

(define (%totalled-attributes en) (%mentioned 'total (%ses-constraints (%ses-named 'prunings en))))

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

;; What remains of a comparison, with `meaning` as for %reduce.
(define (%reduce-comparison comparison meaning)
  (let ((reduced (cons (car comparison) (map (lambda (formula) (%reduce formula meaning)) (cdr comparison)))))
    (if (every number? (cdr reduced)) (%settle-comparison reduced #f) reduced)))

;; (bounds attribute) gives the least and the most that a total can come to, as a pair.
(define (%settle-comparison comparison bounds)
  (define holds? (cdr (assq (car comparison) %comparisons)))
  (define (verdict a b)
    (let ((one-end (holds? (car a) (cdr b)))
          (other-end (holds? (cdr a) (car b))))
      (cond ((and one-end other-end) #t)
            ((or one-end other-end (and (eq? holds? =) (< (car a) (cdr b)) (< (car b) (cdr a)))) comparison)
            (else #f))))
  (let next ((range (%formula-range (cadr comparison) bounds)) (formulas (cddr comparison)) (so-far #t))
    (if (or (null? formulas) (not so-far))
        so-far
        (let* ((other (%formula-range (car formulas) bounds))
               (found (verdict range other)))
          (next other (cdr formulas) (if (eq? found #t) so-far found))))))

;; Arithmetic over totals waits until they are known.
(define (%formula-range formula bounds)
  (define (total? term) (and (pair? term) (eq? (car term) 'total)))
  (define (if-known term)
    (let ((range (and (total? term) (bounds (cadr term)))))
      (if (and range (= (car range) (cdr range))) (car range) term)))
  (define (rounded least most) (cons (%rounded least) (%rounded most)))
  (if (total? formula)
      (let ((range (bounds (cadr formula)))) (rounded (car range) (cdr range)))
      (let ((number (if (number? formula) formula (%reduce formula if-known))))
        (if (number? number) (rounded number number) '(-inf.0 . +inf.0)))))
