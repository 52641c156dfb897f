;;; Finding the outputs among the actions of a diagram

;; The forms (output port [value]) at any depth in the actions of the edges, in `initially` and in the procedures.
;; `output` is no reserved word. Where a program has its own meaning for it, a form counts only if it names a port.
(define (%find-output-actions diagram)
  (let* ((edges (append (%all-clauses diagram 'inputs) (%all-clauses diagram 'timeouts)))
         (actions (append (append-map (lambda (edge) (%part edge 'actions)) edges) (%optional-part diagram 'initially)))
         (code (cons 'begin (append actions (%optional-part diagram 'procedures))))
         (candidates (%parts-headed 'output code)))
    (if (null? candidates)
        '()
        (let* ((non-expressions (%non-expressions code))
               (calls (remove (lambda (form) (memq form non-expressions)) candidates))
               (outputs (if (%has-own-output? diagram code)
                            (filter (lambda (call) (%names-output-port? diagram call)) calls)
                            calls)))
          (for-each %check-output-syntax outputs)
          outputs))))

(define (%names-output-port? diagram form)
  (and (pair? (cdr form))
       (%identifier? (cadr form))
       (memq (%strip (cadr form)) (map %port-name (%part diagram 'outports)))))

;; Whether the program has a variable, a procedure or a macro named `output` that the code might call.
(define (%has-own-output? diagram code)
  (or (memq 'output (%own-names diagram))
      (procedure? (%user-value 'output #f))
      (%user-macro 'output)
      (any (lambda (edge) (eq? (%strip (%part edge 'variable)) 'output)) (%all-clauses diagram 'inputs))
      (pair? (%mentions 'output (append-map %bound-names (%parts-such-that list? code))))))

;; The lists within the code that are not evaluated as they stand: data, bindings and parameters.
(define (%non-expressions code)
  (append-map (lambda (form)
                (case (%keyword-of form)
                  ((quote) (%parts-such-that pair? form))
                  ((quasiquote) (%template-parts form))
                  ((case) (if (pair? (cdr form)) (map car (filter pair? (cddr form))) '()))
                  (else (append (%bindings-of form) (%headings-of form)))))
              (%parts-such-that list? code)))

(define (%template-parts form)
  (let* ((unquoted (append (%parts-headed 'unquote form) (%parts-headed 'unquote-splicing form)))
         (evaluated (%parts-such-that pair? unquoted)))
    (remove (lambda (part) (memq part evaluated)) (%parts-such-that pair? form))))

;; The ((name value) ...) of a `let` or its like.
(define (%bindings-of form)
  (let ((bindings (and (memq (%keyword-of form) '(let let* letrec letrec* do fluid-let let-syntax letrec-syntax))
                       (find list? (cdr form)))))
    (filter pair? (or bindings '()))))

;; A list of the parameters of a `lambda`, or of what a `define` defines. It is empty for other forms.
(define (%headings-of form)
  (if (and (memq (%keyword-of form) '(lambda named-lambda define)) (pair? (cdr form)))
      (list (cadr form))
      '()))

;; A tree of the names that a form binds.
(define (%bound-names form)
  (append (map car (%bindings-of form))
          (%headings-of form)
          (if (and (eq? (%keyword-of form) 'let) (pair? (cdr form)) (%identifier? (cadr form)))
              (list (cadr form))
              '())))
