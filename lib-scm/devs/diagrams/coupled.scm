;;; Coupled diagrams

;;> (define-coupled name (inports port ...) (outports port ...) (components component ...) clause ...)
;;> Defines a digraph model. A component is the name of a model to copy, or `(name model 'variable value ...)`. The
;;> other clauses are `(couple (source port) (destination port))`, in which the model's own name stands for its ports,
;;> and `(priority component ...)` or `(select procedure)`.
(define-syntax define-coupled
  (er-macro-transformer (%model-definer (lambda (form) (%expand-coupled form)))))

(define (%expand-coupled form)
  (let* ((clauses (%checked-clauses form '(inports outports components couple priority select)))
         (name (%strip (cadr form)))
         (components (append-map %parse-components (%clauses-of 'components clauses)))
         (names (map %keyword-of components)))
    (define (check-component component clause)
      (unless (memq component names)
        (%refuse clause "~a has no component ~a~a"
                 name (%brief component) (if (symbol? component) (%suggestion component (cons name names)) ""))))
    (define (end-code end clause)
      (%expect (and (list? end) (= (length end) 2) (every %identifier? end))
               clause "(couple (source port) (destination port))")
      (cond ((eq? (%keyword-of end) name) (%code model))
            (else (check-component (%keyword-of end) end)
                  (%code (%child-named model ',(car end))))))
    (define (clause-code clause)
      (case (%keyword-of clause)
        (couple (%expect (= (length clause) 3) clause "(couple (source port) (destination port))")
                (let* ((source (end-code (cadr clause) clause))
                       (destination (end-code (caddr clause) clause)))
                  (%code (send model add-couple ,source ,destination ',(cadadr clause) ',(cadr (caddr clause))))))
        (priority (for-each (lambda (component) (check-component component clause)) (%strip (cdr clause)))
                  (%code (send model set-priority (map (lambda (name) (%child-named model name)) ',(cdr clause)))))
        (select (%expect (= (length clause) 2) clause "(select procedure)")
                (%code (%select-among-components! model ,(%select-code (cadr clause) components))))
        (else #t)))
    (%check-distinct (cons (cdr form) components) %keyword-of
                     (lambda (earlier later)
                       (%refuse later "~a uses the name ~a already; give this copy its own, as in (other-name ~a)"
                                name (%keyword-of later) (%brief (cadr later)))))
    (%code (let ((model (%coupled-model ',name ',(cons (car form) (cddr form))
                                        ',(%port-forms 'inports clauses) ',(%port-forms 'outports clauses)
                                        (list ,@(map %component-code components)))))
             ,@(map (lambda (clause) (%at clause (clause-code clause))) clauses)
             model))))

;; Each becomes (name model 'variable value ...).
(define (%parse-components clause)
  (map (lambda (component)
         (cond ((%identifier? component) (%at clause (list component component)))
               (else (%expect (and (%keyword-of component) (list? component) (even? (length component)))
                              (if (pair? component) component clause)
                              "a model's name, or (name model 'variable value ...)")
                     component)))
       (cdr clause)))

(define (%component-code component)
  (%at component (%code (%component ',(car component) ,@(cdr component)))))

;; Within a lambda, the names of the components mean those of whichever copy is selecting.
(define (%select-code procedure components)
  (define (place component)
    (%code (,(car component)
            (%place (%child-named (this-model) ',(car component))
                    value (error "set! cannot change the component" ',(car component))))))
  (if (eq? (%keyword-of procedure) 'lambda)
      (%code (let-syntax ,(map place components) ,procedure))
      procedure))

(define (%coupled-model name source inports outports components)
  (let ((model (make-instance digraph-models 'name name)))
    (%set-property! model 'diagram-source source)
    (%set-ports! model 'inports (%parse-ports inports #f))
    (%set-ports! model 'outports (%parse-ports outports #f))
    (send model specify-children components)
    model))

(define (%component name original . settings)
  (unless (%is-a? original models)
    (error (format #f "the component ~a must be a model, but is ~a" name (%brief original))))
  (unless (or (null? settings) (%is-a? original atomic-models))
    (error (format #f "the component ~a is a coupled model, and has no variables to set" name)))
  (let ((copy (send original copy name)))
    (do ((settings settings (cddr settings))) ((null? settings) copy)
      (send copy set-sv (car settings) (cadr settings)))))

;; A procedure that was written elsewhere knows the components by the variables that hold their originals.
(define (%select-among-components! model select)
  (send model set-selectfn select)
  (%name-for-select! model (filter (lambda (child) (%is-a? (%user-value (%model-name child) #f) models))
                                   (%children model))))
