;;; The numbers that the search carries

;; A formula may read an entity that the search has yet to reach, or a value that it has yet to choose. So the search
;; carries formulas, and works each out as its terms become known. Besides those that users write, a term may be
;; (option ATTRIBUTE), a value to be chosen at the present entity, or (members MULTIPLE-ASPECT).
;;
;; `totals` has a formula for what is still to be added to each total. `known` is an association list. It has the formula
;; so far of each (value ...), (count ...) and (members ...) that a later visit could change. Under
;; (formula ENTITY ATTRIBUTE) it has what remains of a computed attribute that reads other entities, until its own entity
;; is passed. So no value is kept for a later reader: a sum of many values is one number, not a list of them.

(define (%make-amounts totals known) (cons totals known))
(define (%amounts-totals amounts) (car amounts))
(define (%amounts-known amounts) (cdr amounts))

;; `formulas` are the computed attributes that matter, each as (entity name formula).
(define (%first-amounts totalled formulas)
  (%make-amounts (map (lambda (name) 0) totalled)
                 (filter-map (lambda (entry)
                               (and (any %reference? (%terms (third entry)))
                                    (cons (list 'formula (%item-name (first entry)) (second entry)) (third entry))))
                             formulas)))

(define (%reduce-amounts amounts meaning)
  (%make-amounts (map (lambda (formula) (%reduce formula meaning)) (%amounts-totals amounts))
                 (map (lambda (entry) (cons (car entry) (%reduce (cdr entry) meaning))) (%amounts-known amounts))))

(define (%amount-known amounts term default)
  (cond ((assoc term (%amounts-known amounts)) => cdr) (else default)))

(define (%with-known amounts term formula)
  (%make-amounts (%amounts-totals amounts)
                 (cons (cons term formula) (remove (lambda (entry) (equal? (car entry) term)) (%amounts-known amounts)))))

(define (%with-option amounts name value)
  (%reduce-amounts amounts (lambda (term) (if (equal? term (list 'option name)) (%as-number value) term))))

;; A `meaning` for %reduce, where (passed? name) says that no visit to come can reach that item. What the pruning does not
;; have counts as 0.
(define (%final-meaning amounts passed?)
  (rec (meaning term)
    (if (and (pair? term) (memq (car term) '(value count members)) (passed? (second term)))
        (%reduce (%amount-known amounts term 0) meaning)
        term)))

(define (%without-passed amounts passed?)
  (%reduce-amounts (%make-amounts (%amounts-totals amounts)
                                  (remove (lambda (entry) (passed? (second (car entry)))) (%amounts-known amounts)))
                   (%final-meaning amounts passed?)))

;; Adds an entity, which occurs so many `times` and has these inherited attributes. `references` are the terms that read it.
(define (%with-entity en amounts entity-name attributes times totalled references)
  (define formulas (make-hash-table eq?))
  (define (number-of name value) (or (%as-number value) (%refuse-as-number 'prune en entity-name name value)))
  (define (work-out name)
    (let* ((attribute (or (assq name attributes) (%refuse-absent-attribute 'prune en entity-name name)))
           (value (cadr attribute)))
      (cond ((%offered-values attribute)
             => (lambda (options) (for-each (lambda (option) (number-of name option)) options) (list 'option name)))
            ((%computed? value)
             (%reduce (%amount-known amounts (list 'formula (%rule-owner attribute) name) (%formula-of value)) formula-for))
            ((null? value) %unknown)
            (else (number-of name value)))))
  (define (formula-for term)
    (when (and (symbol? term) (not (hash-table-exists? formulas term)))
      (hash-table-set! formulas term (work-out term)))
    (if (symbol? term) (hash-table-ref formulas term) term))
  (define (add-share total name)
    (cond ((not (assq name attributes)) total)
          ((eqv? times 1) (%operate '+ (list total (formula-for name))))
          (else (%operate '+ (list total (%operate '* (list (or times %unknown) (formula-for name))))))))
  (fold (lambda (term amounts)
          (if (and (eq? (car term) 'value) (assq (third term) attributes))
              (%with-known amounts term (formula-for (third term)))
              amounts))
        (%make-amounts (map add-share (%amounts-totals amounts) totalled) (%amounts-known amounts))
        references))

;; Counts an entity whose aspect, if any, has been chosen.
(define (%with-count amounts aspect times references)
  (fold (lambda (term amounts)
          (cond ((not (eq? (car term) 'count)) amounts)
                ((and aspect (%item-multiple? aspect)) (%with-known amounts term (list 'members (%item-name aspect))))
                (else (%with-known amounts term (%operate '+ (list (%amount-known amounts term 0) (or times %unknown)))))))
        amounts
        references))

;; Gives two values: the number that each total has gained, or #f if that is unknown, and the amounts without these.
(define (%take-gains amounts)
  (define (split total)
    (cond ((number? total) (cons (and (not (nan? total)) total) 0))
          ((eq? total %unknown) (cons #f 0))
          ((and (eq? (car total) '+) (number? (cadr total))) (cons (car (split (cadr total))) (cons '+ (cddr total))))
          (else (cons 0 total))))
  (let ((parts (map split (%amounts-totals amounts))))
    (values (map car parts) (%make-amounts (map cdr parts) (%amounts-known amounts)))))
