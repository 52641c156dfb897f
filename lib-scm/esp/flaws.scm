;;; Designs that meet the constraints, and yet cannot be pruned

;; The search knows only constraints. So a flaw is put to it as a total, in a copy of the structure.

;; Gives each entity that has the attribute a second one, whose value is (flag entity value), so that a kind overrides
;; the two together. Returns the term for its total.
(define (%flag-attribute! en name flag)
  (let ((flag-name (symbol-append '|flag of | name)))
    (for-each (lambda (entity)
                (let ((attribute (assq name (%item-attributes entity))))
                  (when attribute
                    (set! (%item-attributes entity)
                          (append (%item-attributes entity) (list (list flag-name (flag entity (cadr attribute)))))))))
              (filter %item-entity? (%ses-items en)))
    (list 'total flag-name)))

;;;; Formulas with no value

;; Only divisors and powers are followed, since the search slows with each number that it carries.
(define (%risky-parts formula)
  (define (safe-divisor? divisor) (and (number? divisor) (not (zero? divisor))))
  (define (safe-power? base power) (or (integer? power) (and (number? base) (positive? base))))
  (cond ((not (%operation? formula)) '())
        ((and (eq? (car formula) 'expt) (not (apply safe-power? (cdr formula)))) (list formula))
        ((eq? (car formula) '/)
         (append (map (lambda (divisor) (list '/ 1 divisor))
                      (remove safe-divisor? (if (null? (cddr formula)) (cdr formula) (cddr formula))))
                 (%risky-parts (cadr formula))))
        (else (append-map %risky-parts (cdr formula)))))

;; Adds constraints against the designs in which a computed attribute divides by zero, or has no real value.
(define (%rule-out-undefined! en)
  (define (flag entity value)
    (let ((parts (if (%computed? value) (%risky-parts (%formula-of value)) '())))
      (if (null? parts) 0 (list %computed-tag (cons '%undefined parts)))))
  (let ((risky (filter (lambda (entry) (pair? (%risky-parts (third entry)))) (%formulas-in (%ses-items en)))))
    (set! (%ses-constraints en)
          (append (%ses-constraints en)
                  (map (lambda (name) `(<= ,(%flag-attribute! en name flag) 0)) (delete-duplicates (map second risky)))))))

;;;; Values that are still to be given

;; Whether some valid design leaves that attribute of the entity as ().
(define (%left-open? en entity name)
  (let* ((copy (%copy-ses en (%ses-name en)))
         (total (%flag-attribute! copy name (lambda (other value) (if (eq? (%item-name other) (%item-name entity)) 1 0)))))
    (%satisfiable? copy (make-hash-table) (cons `(> ,total 0) (%ses-constraints en)) %fork-candidates)))
