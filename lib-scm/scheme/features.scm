;;; Libraries

;;> The features that `cond-expand` knows, as a list of symbols.
(define (features)
  (append '(r7rs devs devs-scheme ieee-float full-unicode)
          (map string->symbol (%operating-system))
          (filter-map (lambda (library) (and (eq? (caar library) 'srfi) (symbol-append 'srfi- (cadar library))))
                      %standard-libraries)))

;;> (cond-expand (requirement form ...) ... [(else form ...)])
;;> The forms of the first clause whose requirement holds: a feature, `(library NAME)`, or `and`, `or` or `not` of these.
(define-syntax cond-expand
  (%transformer
   (%yielding (lambda (form scope)
                (if (%feature-clauses? form)
                    (cons (%fresh-identifier 'begin) (%chosen-forms form))
                    "bad syntax: expected (cond-expand (requirement form ...) ...)")))))

(define (%feature-clauses? form)
  (and (list? form) (every (lambda (clause) (and (list? clause) (pair? clause))) (cdr form))))

(define (%chosen-forms form)
  (define (holds requirement depth)
    (define (inner part) (holds part (+ depth 1)))
    (let ((operator (and (list? requirement) (pair? requirement) (< depth 1000) (car requirement))))
      (cond ((symbol? requirement) (or (eq? requirement 'else) (memq requirement (features))))
            ((eq? operator 'and) (every inner (cdr requirement)))
            ((eq? operator 'or) (any inner (cdr requirement)))
            ((and (eq? operator 'not) (= (length requirement) 2)) (not (inner (cadr requirement))))
            ((and (eq? operator 'library) (= (length requirement) 2) (%library-name? (cadr requirement)))
             (%library-exists? (cadr requirement) (%position form)))
            (else (%syntax-error form "cond-expand: expected a feature, (library NAME), and, or or not, but got"
                                 requirement)))))
  (let ((clause (find (lambda (clause) (holds (%strip (car clause)) 0)) (cdr form))))
    (if clause (cdr clause) '())))
