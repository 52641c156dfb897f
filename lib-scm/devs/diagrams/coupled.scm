;;; Coupled diagrams

;;> (define-coupled name (inports port ...) (outports port ...) (components component ...) clause ...)
;;> Defines a digraph model. A component is the name of a model to copy, or `(name model 'variable value ...)`. The
;;> other clauses are `(copies name model count 'variable value ...)`, which makes the components `name0`, `name1` and
;;> so on, `(couple (source port) (destination port))`, in which the model's own name stands for its ports, and
;;> `(priority component ...)` or `(select procedure)`. In a coupling or a priority, the name of copies stands for all.
(define-syntax define-coupled
  (er-macro-transformer (%model-definer (lambda (form) (%expand-coupled form)))))

;; In the expansion, `groups` holds a list (name component ...) for each name that is declared.
(define (%expand-coupled form)
  (let* ((clauses (%checked-clauses form '(inports outports components copies couple priority select)))
         (name (%strip (cadr form)))
         (declarations (append-map %parse-declarations clauses))
         (names (map %keyword-of declarations))
         (stems (map (lambda (clause) (%strip (cadr clause))) (%clauses-of 'copies clauses))))
    (define (components-code component clause)
      (cond ((memq component names) (%code (%part groups ',component)))
            ((%name-of-copy? component stems) (%code (list (%required-child model ',component))))
            (else (%refuse clause "~a has no component ~a~a" name (%brief component)
                           (if (symbol? component) (%suggestion component (cons name names)) "")))))
    (define (end-code end clause)
      (%expect (and (list? end) (= (length end) 2) (every %identifier? end))
               clause "(couple (source port) (destination port))")
      (if (eq? (%keyword-of end) name) (%code (list model)) (components-code (%keyword-of end) end)))
    (define (clause-code clause)
      (case (%keyword-of clause)
        (couple (%expect (= (length clause) 3) clause "(couple (source port) (destination port))")
                (let* ((sources (end-code (cadr clause) clause))
                       (destinations (end-code (caddr clause) clause))
                       (has-copies (any (lambda (end) (memq (%keyword-of end) stems)) (cdr clause))))
                  (%code (%couple-all! model ,sources ',(cadadr clause) ,destinations ',(cadr (caddr clause))
                                       ,(and has-copies #t)))))
        (priority (let ((ranked (map (lambda (component) (components-code component clause)) (%strip (cdr clause)))))
                    (%code (send model set-priority (%priority-order (list ,@ranked))))))
        (select (%expect (= (length clause) 2) clause "(select procedure)")
                (%code (%select-among-components! model ,(%select-code (cadr clause) declarations stems))))
        (else #t)))
    (%check-distinct (cons (cdr form) declarations) %keyword-of
                     (lambda (earlier later)
                       (%refuse later "~a uses the name ~a already; give this copy its own, as in (other-name ~a)"
                                name (%keyword-of later) (%brief (cadr later)))))
    (%code (let* ((groups (list ,@(map (lambda (declaration) (%group-code declaration stems)) declarations)))
                  (model (%coupled-model ',name ',(cons (car form) (cddr form))
                                         ',(%port-forms 'inports clauses) ',(%port-forms 'outports clauses)
                                         (append-map cdr groups))))
             ,@(map (lambda (clause) (%at clause (clause-code clause))) clauses)
             model))))

;; Those of one clause, each as (name model 'variable value ...), or for copies (name model count 'variable value ...).
(define (%parse-declarations clause)
  (case (%keyword-of clause)
    ((components) (map (lambda (component) (%parse-component component clause)) (cdr clause)))
    ((copies) (%expect (and (>= (length clause) 4) (even? (length clause)) (%identifier? (cadr clause)))
                       clause "(copies name model count 'variable value ...)")
              (list (%at clause (cdr clause))))
    (else '())))

(define (%parse-component component clause)
  (cond ((%identifier? component) (%at clause (list component component)))
        (else (%expect (and (%keyword-of component) (list? component) (even? (length component)))
                       (if (pair? component) component clause)
                       "a model's name, or (name model 'variable value ...)")
              component)))

;; Copies are as if they were listed one by one, so each evaluates the model and the values for itself.
(define (%group-code declaration stems)
  (define (component-code name-code settings)
    (%at declaration (%code (%component ,name-code ,(second declaration) ,@settings))))
  (let ((name (%keyword-of declaration)))
    (%at declaration
         (if (memq name stems)
             (%code (%copies ',name ,(third declaration)
                             (lambda (numbered) ,(component-code (%code numbered) (cdddr declaration)))))
             (%code (list ',name ,(component-code (%code ',name) (cddr declaration))))))))

;; Whether the name is one of the stems and a number. How many copies there are is known only later.
(define (%name-of-copy? name stems)
  (and (symbol? name)
       (any (lambda (stem)
              (let ((text (symbol->string name))
                    (prefix (symbol->string stem)))
                (and (not (eq? name stem))
                     (string-prefix? prefix text)
                     (every char-numeric? (string->list (substring text (string-length prefix)))))))
            stems)))

;; Within a lambda, the names of the components mean those of whichever copy is selecting.
(define (%select-code procedure declarations stems)
  (define (place name)
    (%code (,name (%place (%child-named (this-model) ',name)
                          value (error "set! cannot change the component" ',name)))))
  (define (copy? part) (and (%identifier? part) (%name-of-copy? (%strip part) stems)))
  (if (eq? (%keyword-of procedure) 'lambda)
      (let ((names (append (remove (lambda (name) (memq (%strip name) stems)) (map car declarations))
                           (%parts-such-that copy? procedure))))
        (%code (let-syntax ,(map place (delete-duplicates names eq?)) ,procedure)))
      procedure))
