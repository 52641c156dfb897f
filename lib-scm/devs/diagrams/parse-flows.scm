;;; Reading the continuous parts of a phase diagram

;; The entries for a diagram's data. There are none unless it has a continuous variable or a `when` edge.
(define (%parse-flows clauses phases)
  (let ((names (map %keyword-of (append-map cdr (%clauses-of 'continuous clauses))))
        (tolerances (map %parse-tolerance (%clauses-of 'tolerance clauses)))
        (publications (map %parse-publication (%clauses-of 'publish clauses))))
    (when (> (length tolerances) 1)
      (%refuse (cadr (%clauses-of 'tolerance clauses)) "a diagram has one tolerance"))
    (if (and (null? names) (null? publications) (not (any (lambda (phase) (assq 'crossings phase)) phases)))
        '()
        `((continuous ,@names) (tolerance ,@(concatenate tolerances)) (publications ,@publications)))))

(define (%parse-tolerance clause)
  (%expect (<= 2 (length clause) 3) clause "(tolerance relative [absolute])")
  (cdr clause))

(define (%parse-publication clause)
  (%expect (and (= (length clause) 4) (%identifier? (second clause)) (%identifier? (third clause)))
           clause "(publish port variable quantum)")
  `((port . ,(%strip (second clause))) (variable . ,(%strip (third clause))) (quantum . ,(fourth clause))
    (clause . ,clause)))

(define (%parse-rate clause)
  (let* ((subject (and (= (length clause) 3) (cadr clause)))
         (names (if (pair? subject) subject (list subject))))
    (%expect (and (list? names) (= (length names) (if (pair? subject) 2 1)) (every %identifier? names))
             clause "(rate variable expression) or (rate (variable index) expression)")
    `((variable . ,(%strip (car names))) (index . ,(and (pair? subject) (cadr names))) (expression . ,(caddr clause))
      (clause . ,clause))))

(define (%parse-crossing clause)
  (let ((test (and (pair? (cdr clause)) (cadr clause))))
    (%expect (and (memq (%keyword-of test) '(< <= > >=)) (list? test) (= (length test) 3))
             (if (pair? test) test clause) "(when (op a b) ...), where op is <, <=, > or >=")
    `((test . ,test) (guard . ,(%leading-guard (cddr clause))) ,@(%parse-effect clause (%after-guard (cddr clause))))))

;;;; Questions

(define (%flows? diagram) (assq 'continuous diagram))

;; Of the clauses under a key, those of the nearest phase that has any on each subject, as a list for each subject.
(define (%inherited-by-subject diagram phase key subject-of)
  (define (on subject)
    (lambda (phase) (filter (lambda (clause) (equal? (subject-of clause) subject)) (%optional-part phase key))))
  (let ((all (append-map (lambda (phase) (%optional-part phase key)) (%phase-lineage diagram phase))))
    (map (lambda (subject) (%inherited diagram phase (on subject))) (delete-duplicates (map subject-of all)))))

(define (%rates-in diagram phase)
  (map car (%inherited-by-subject diagram phase 'rates (lambda (rate) (%part rate 'variable)))))

;; For each comparison, its edges.
(define (%crossings-in diagram phase)
  (%inherited-by-subject diagram phase 'crossings (lambda (edge) (%strip (%part edge 'test)))))

;;;; What the clauses must agree on

(define (%check-flows model-name diagram)
  (define continuous (%optional-part diagram 'continuous))
  (define (check-variable clause)
    (let ((name (%part clause 'variable)))
      (unless (memq name continuous)
        (%refuse (%part clause 'clause) "~a has no continuous variable ~a~a" model-name name
                 (if (memq name (%own-names diagram))
                     "; declare it in (continuous ...)"
                     (%suggestion name continuous))))))
  (for-each check-variable (append (%all-clauses diagram 'rates) (%optional-part diagram 'publications)))
  (for-each (lambda (phase)
              (%check-distinct (%optional-part phase 'rates) (lambda (rate) (%part rate 'variable))
                               (lambda (earlier later)
                                 (%refuse (%part later 'clause) "the phase ~a of ~a has two rates for ~a"
                                          (%part phase 'name) model-name (%part later 'variable))))
              (for-each (lambda (edges) (%check-plain-overlap model-name phase edges)) (%crossings-in diagram phase)))
            (%part diagram 'phases)))
