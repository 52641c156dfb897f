;;; Finding the outputs among the actions of a diagram

;; The forms (output port [value]) at any depth in the actions of the edges, in `initially` and in the procedures.
(define (%find-output-actions diagram)
  (define (outputs-in body input-variable)
    (let ((variables (append (%own-names diagram) (if input-variable (list (%strip input-variable)) '()))))
      (filter (lambda (form) (%output-action? diagram form body variables))
              (%parts-headed 'output (cons 'begin body)))))
  (let ((outputs (append (append-map (lambda (edge) (outputs-in (%part edge 'actions) (%part edge 'variable)))
                                     (%all-clauses diagram 'inputs))
                         (append-map (lambda (edge) (outputs-in (%part edge 'actions) #f))
                                     (append (%all-clauses diagram 'timeouts) (%all-clauses diagram 'crossings)))
                         (outputs-in (%optional-part diagram 'initially) #f)
                         (outputs-in (%optional-part diagram 'procedures) #f))))
    (for-each %check-output-syntax outputs)
    (delete-duplicates outputs eq?)))

;; `output` is no reserved word, so a form that makes sense as a call of the program's own `output` is one. That may be
;; a global procedure which is yet to be defined.
(define (%output-action? diagram form body variables)
  (let ((local-names (and (pair? (cdr form)) (%identifier? (cadr form)) (%local-names-in form body variables))))
    (define (is-local? name) (or (memq (%strip name) local-names) (%bound-around-diagram? name)))
    (define (is-bound? name) (or (is-local? name) (not (eq? (%user-value (%strip name) '%unbound) '%unbound))))
    (define (is-callable? name) (or (is-local? name) (%user-macro 'output) (procedure? (%user-value 'output #f))))
    (cond ((not local-names) #f)
          ((memq (%strip (cadr form)) (map %port-name (%part diagram 'outports)))
           (not (and (is-callable? (car form)) (is-bound? (cadr form)))))
          ;; If it is no call either, it has a misspelled port, which the check of the diagram reports.
          (else (not (or (is-callable? (car form)) (is-bound? (cadr form))))))))

;; A list of those of the first two names in a form that are bound locally, or #f if the form is no expression of the
;; body, but data, a binding or a clause. Only the expander can tell, since any macro may bind names. So it gets a copy of
;; the body in which the form starts with a macro that takes note.
(define (%local-names-in form body variables)
  (define local-names #f)
  (define (take-note use rename compare)
    (set! local-names (remove (lambda (name) (compare name (rename name))) (%strip (list-head form 2))))
    #t)
  (define (with-probe part)
    (cond ((eq? part form) (%code (probe ,@(%strip (cdr form)))))
          ((and (list? part) (not (eq? (%keyword-of part) 'quote))) (map with-probe part))
          (else (%strip part))))
  (define (as-procedure forms) (%code (lambda ,(delete-duplicates variables) ,@forms)))
  (%expands? (%code (let-syntax ((probe (er-macro-transformer ',take-note))) ,(as-procedure (map with-probe body)))))
  (cond (local-names)
        ((%expands? (as-procedure (%strip body))) #f)
        ;; The body needs a macro that is local to the code around the diagram, or it has a fault.
        (else '())))

;; Whether the expander gets through the code at the top level. It is stopped there, so nothing is compiled or run.
(define (%expands? code)
  (define has-ended #f)
  (define (stop . ignored)
    (set! has-ended #t)
    (error "the trial expansion has ended"))
  (guard (raised ((error? raised) has-ended))
    (eval (%code (let-syntax ((stop (er-macro-transformer ',stop))) (list ,code (stop)))))))
