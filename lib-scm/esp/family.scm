;;; Entity structures

;;> (define-family name clause ...)
;;> Defines the entity structure `e:NAME`. An entity is a name or `(NAME CLAUSE ...)`, and its clauses are
;;> `(parts ENTITY ...)`, `(couple (A PORT) (B PORT))`, `(priority NAME ...)`, `(aspect NAME CLAUSE ...)`,
;;> `(kinds ENTITY ...)`, `(specialization NAME ENTITY ...)`, `(members ENTITY CLAUSE ...)`, `(attribute NAME VALUE)`,
;;> `(model NAME)` and `(constraint TEST)`. All of it is data.
(define-syntax define-family
  (er-macro-transformer (lambda (form rename compare) `(,(rename '%define-family) (,(rename 'quote) ,form)))))

(define %entity-clauses '(parts couple priority aspect kinds specialization members attribute model constraint))

;; The form is built by the cursor operations, in a structure that is defined only when all of it is right.
(define (%define-family form)
  (%expect-in-family (and (list? form) (pair? (cdr form)) (symbol? (cadr form))) form "(define-family NAME CLAUSE ...)")
  (let* ((root (%without-prefix (cadr form)))
         (en (%make-ses (symbol-append 'e: root) root)))
    (%ses-put! en (%make-item 'ent root))
    (let ((later (%describe-family! en form)))
      (%check-family-attributes en later)
      (%constrain-family! en (filter (lambda (entry) (eq? (cadr entry) 'constraint)) later)))
    (set-current-item en root)
    (%define-ses! en)))

;; Adds the items. Gives each (entity-name . clause) that can be checked only against the whole: the attributes and the
;; constraints.
(define (%describe-family! en form)
  (define descriptions (make-hash-table eq?))
  (define later '())

  (define (add! parent item clause)
    (%at-clause clause (lambda () (%add-child! 'define-family en parent item))))

  ;; By uniformity, an item that is described twice must be described alike.
  (define (first-description? item description clause)
    (let ((earlier (hash-table-ref/default descriptions item #f)))
      (when (and earlier (not (equal? earlier description)))
        (%at-clause clause
                    (lambda ()
                      (%refuse-by-axiom 'define-family en "uniformity" "~a is described twice, and differently"
                                        (%item-in-words item)))))
      (hash-table-set! descriptions item description)
      (not earlier)))

  (define (add-entity! parent written within)
    (let ((clause (if (pair? written) written within)))
      (%expect-in-family (or (symbol? written) (%clause? written)) clause "an entity: NAME or (NAME CLAUSE ...)")
      (%check-not-a-clause written)
      (let ((entity (add! parent (%make-item 'ent (if (pair? written) (car written) written)) clause)))
        (when (and (pair? written) (pair? (cdr written)) (first-description? entity (cdr written) clause))
          (describe-entity! entity (cdr written) clause)))))

  (define (describe-entity! entity clauses within)
    (define (named suffix) (symbol-append (%item-name entity) suffix))
    (define (of-aspect? clause) (memq (car clause) '(parts couple priority)))
    (%check-family-clauses clauses %entity-clauses '(parts priority model) within)
    (when (and (any of-aspect? clauses) (not (assq 'parts clauses)))
      (%refuse-clause (find of-aspect? clauses) "this clause needs a (parts ENTITY ...) beside it"))
    (for-each (lambda (clause)
                (case (car clause)
                  ((parts) (add-aspect! entity (named '-dec) (filter of-aspect? clauses) clause))
                  ((aspect) (add-aspect! entity (%name-in clause "(aspect NAME CLAUSE ...)") (cddr clause) clause))
                  ((kinds) (add-kinds! entity (named '-kind) (cdr clause) clause))
                  ((specialization)
                   (add-kinds! entity (%name-in clause "(specialization NAME ENTITY ...)") (cddr clause) clause))
                  ((members) (add-members! entity (named '-mult-asp) clause))
                  ((attribute) (%add-family-attribute! en entity clause))
                  ((model) (%expect-in-family (= (length clause) 2) clause "(model NAME)")
                           (set-model-name en (%item-name entity) (%name-in clause "(model NAME)")))
                  ((constraint) (%expect-in-family (= (length clause) 2) clause "(constraint TEST)")))
                (when (memq (car clause) '(attribute constraint))
                  (set! later (cons (cons (%item-name entity) clause) later))))
              clauses))

  (define (add-kinds! entity name kinds clause)
    (%expect-in-family (pair? kinds) clause "at least one kind")
    (let ((specialization (add! entity (%make-item 'spec name) clause)))
      (when (first-description? specialization kinds clause)
        (for-each (lambda (kind) (add-entity! specialization kind clause)) kinds))))

  (define (add-aspect! entity name clauses within)
    (%check-family-clauses clauses '(parts couple priority) '(parts priority) within)
    (let ((aspect (add! entity (%make-item 'asp name) within))
          (parts (assq 'parts clauses)))
      (%expect-in-family (and parts (pair? (cdr parts))) (or parts within) "(parts ENTITY ...), with at least one entity")
      ;; Each owner of a shared aspect calls its own ports by its own name.
      (when (first-description? aspect (%with-owner-unnamed entity clauses) within)
        (for-each (lambda (part) (add-entity! aspect part parts)) (cdr parts))
        (set-current-item en name)
        (for-each (lambda (clause) (%couple-parts! en clause)) (delete parts clauses)))))

  (define (add-members! entity name clause)
    (%expect-in-family (pair? (cdr clause)) clause "(members ENTITY CLAUSE ...)")
    (%check-family-clauses (cddr clause) '(count coupling couple) '(count coupling) clause)
    (let ((aspect (add! entity (%make-multiple-aspect name) clause)))
      (add-entity! aspect (cadr clause) clause)
      (for-each (lambda (detail) (%describe-members! en aspect detail)) (cddr clause))
      (let ((counts (%item-counts aspect)))
        (when (and (equal? (%item-coupling-types aspect) '(hypercube)) (pair? counts) (not (any %hypercube-dimension counts)))
          (%at-clause (assq 'count (cddr clause)) (lambda () (%check-hypercube 'define-family en aspect (car counts))))))))

  (describe-entity! (%ses-root en) (cddr form) form)
  (reverse later))

(define (%with-owner-unnamed entity clauses)
  (define (unnamed end) (if (and (pair? end) (eq? (car end) (%item-name entity))) (cons #f (cdr end)) end))
  (map (lambda (clause) (if (eq? (car clause) 'couple) (map unnamed clause) clause)) clauses))

(define (%couple-parts! en clause)
  (define (end? end) (and (list? end) (= (length end) 2) (every symbol? end)))
  (if (eq? (car clause) 'priority)
      (%at-clause clause (lambda () (add-priority en (cdr clause))))
      (let ((ends (cdr clause)))
        (%expect-in-family (and (= (length ends) 2) (every end? ends)) clause "(couple (ENTITY PORT) (ENTITY PORT))")
        (%at-clause clause (lambda () (apply add-couple en (append (map car ends) (map cadr ends))))))))

(define (%describe-members! en aspect clause)
  (%expect-in-family (pair? (cdr clause)) clause "(count N ...), (coupling TYPE ...) or (couple [OFFSET] OUT IN)")
  (%at-clause clause
              (lambda ()
                (case (car clause)
                  ((count) (%set-counts! 'define-family en aspect (cdr clause)))
                  ((coupling) (set-mult-coup-type en (%item-name aspect) (cdr clause)))
                  (else (apply add-mult-couple en (%item-name aspect) (map %without-quote (cdr clause))))))))

(define (%add-family-attribute! en entity clause)
  (%expect-in-family (= (length clause) 3) clause "(attribute NAME VALUE)")
  (let* ((name (%name-in clause "(attribute NAME VALUE)"))
         (written (third clause))
         (value (if (and (%clause? written) (eq? (car written) 'one-of)) (map %without-quote written) written)))
    (%at-clause clause
                (lambda ()
                  (when (and (%clause? written) (memq (car written) '(oneof one_of one-off compute)))
                    (%ses-error 'define-family en "the attribute ~a starts with ~a; write one-of or computed, or quote it as data"
                                name (car written)))
                  (set! (%item-attributes entity)
                        (%with-attribute 'define-family en entity name
                                         (%without-quote (%read-value 'define-family en entity name value))))))))

;;;; Checks on the whole. Each of the `entries` is (entity-name . clause).

(define (%check-family-attributes en entries)
  (%check-computed-attributes en (lambda (entity name message) (%refuse-attribute en entries entity name message))))

(define (%refuse-attribute en entries entity name message)
  (let ((entry (find (lambda (entry) (equal? (take entry 3) (list (%item-name entity) 'attribute name))) entries)))
    (%refuse-clause (cdr entry) "in ~a, ~a" (%ses-name en) message)))

(define (%constrain-family! en entries)
  (define (satisfiable?)
    (%satisfiable? (%with-saved-prunings en) (make-hash-table) (%ses-constraints en) %fork-candidates))
  (for-each (lambda (entry)
              (%at-clause (cdr entry)
                          (lambda ()
                            (%add-constraint! 'define-family en (car entry) (third entry))
                            (%check-totals en (third entry)))))
            entries)
  (unless (or (null? entries) (%at-clause (cdar entries) satisfiable?))
    (let* ((conflict (%conflict (%with-saved-prunings en) (make-hash-table) %fork-candidates))
           (latest (list-index (lambda (constraint) (eq? constraint (last conflict))) (%ses-constraints en))))
      (%refuse-clause (cdr (list-ref entries latest)) "in ~a, no pruning can meet the ~a ~a" (%ses-name en)
                      (if (null? (cdr conflict)) "constraint" "constraints") (%in-words conflict)))))

(define (%check-totals en constraint)
  (for-each (lambda (name)
              (for-each (lambda (item)
                          (let* ((attribute (assq name (%item-attributes item)))
                                 (fault (and attribute (%fault-as-number item attribute))))
                            (when fault (%ses-error 'define-family en "~a" fault))))
                        (%ses-items en)))
            (%mentioned 'total (list constraint))))

;;;; Errors at a clause

(define (%refuse-clause clause template . arguments)
  (apply %clause-error clause (string-append "define-family: " template) arguments))

(define (%expect-in-family fits? clause expected)
  (unless fits? (%refuse-clause clause "expected ~a, but got ~a" expected (%brief clause))))

(define (%name-in clause usage)
  (%expect-in-family (and (pair? (cdr clause)) (symbol? (cadr clause))) clause usage)
  (cadr clause))

;; Those that start with one of `singles` may come only once.
(define (%check-family-clauses clauses keywords singles within)
  (for-each (lambda (clause)
              (unless (and (%clause? clause) (memq (car clause) keywords))
                (%refuse-clause (if (pair? clause) clause within)
                                "expected a clause that starts with one of ~a, but got ~a~a" (%in-words keywords) (%brief clause)
                                (if (%clause? clause) (%suggestion (car clause) keywords) "")))
              (when (and (memq (car clause) singles) (not (eq? clause (assq (car clause) clauses))))
                (%refuse-clause clause "there is a ~a clause here already" (car clause))))
            clauses))

;; A parenthesis that closes too late puts a clause among the entities.
(define (%check-not-a-clause written)
  (when (and (pair? written)
             (memq (car written) (cons* 'count 'coupling %entity-clauses))
             (not (every (lambda (part) (and (%clause? part) (memq (car part) %entity-clauses))) (cdr written))))
    (%refuse-clause written "expected an entity, but got the clause ~a" (%brief written))))

;; Calls the thunk. An error of an operation within it becomes one of define-family, at the clause.
(define (%at-clause clause thunk)
  (guard (fault ((error? fault)
                 (let ((words (string-split (condition/report-string fault) #\space)))
                   (%refuse-clause clause "~a" (string-join (if (string-suffix? ":" (car words)) (cdr words) words))))))
    (thunk)))
