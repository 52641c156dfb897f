;;; Reading a definition of processes

;; The result is an association list. It has the ports, the variables, the procedures and the results as a phase diagram
;; does; the declarations of `resources`, `stores` and `stocks`; and the `bodies`.
(define (%parse-processes form)
  (let* ((clauses (%checked-clauses form '(inports outports variables define results
                                           resources stores stocks process start arrivals on)))
         (declared (lambda (keyword least most usage) (%parse-facilities (%clauses-of keyword clauses) least most usage)))
         (definition
          `((inports ,@(%port-forms 'inports clauses))
            (outports ,@(%port-forms 'outports clauses))
            (variables ,@(%parse-variables (%clauses-of 'variables clauses)))
            (procedures ,@(map %parse-procedure (%clauses-of 'define clauses)))
            (results ,@(%parse-results (%clauses-of 'results clauses)))
            (resources ,@(declared 'resources 2 6 "(name capacity ['room n] ['preempt 'resume or 'restart])"))
            (stores ,@(declared 'stores 1 2 "(name [capacity])"))
            (stocks ,@(declared 'stocks 2 3 "(name amount [capacity])"))
            (initially ,@(append-map cdr (%clauses-of 'start clauses)))
            (bodies ,@(append-map %parse-bodies clauses)))))
    (%check-process-names definition)
    (for-each (lambda (resource) (%check-options resource (cddr resource) '(room preempt))) (%part definition 'resources))
    (for-each (lambda (body) (%check-port definition 'inports (%part body 'port) (%part body 'clause)))
              (%bodies-of-kind 'on definition))
    definition))

(define (%facilities definition)
  (append-map (lambda (key) (%part definition key)) '(resources stores stocks)))

(define (%bodies-of-kind kind definition)
  (filter (lambda (body) (eq? (%part body 'kind) kind)) (%part definition 'bodies)))

(define (%body-number body definition)
  (list-index (lambda (other) (eq? other body)) (%part definition 'bodies)))

(define (%parse-facilities clauses least most usage)
  (define (parse declaration clause)
    (%expect (and (%keyword-of declaration) (list? declaration) (<= least (length declaration) most))
             (if (pair? declaration) declaration clause) usage)
    declaration)
  (append-map (lambda (clause) (map (lambda (declaration) (parse declaration clause)) (cdr clause))) clauses))

;; What a clause lets a process do. An `arrivals` has two bodies: that of its source, and then that of each arrival.
(define (%parse-bodies clause)
  (define (body kind name parameters forms . more)
    `((kind . ,kind) (name . ,name) (parameters . ,parameters) (forms . ,forms) (clause . ,clause) ,@more))
  (define (names? form most) (and (pair? form) (list? form) (<= (length form) most) (every %identifier? form)))
  (define head (and (pair? (cdr clause)) (cadr clause)))
  (case (%keyword-of clause)
    (process (%expect (and (names? head +inf.0) (pair? (cddr clause))) clause "(process (name argument ...) body ...)")
             (list (body 'process (car head) (cdr head) (cddr clause))))
    (start (%expect (pair? (cdr clause)) clause "(start body ...)")
           (list (body 'start 'start '() (cdr clause))))
    (arrivals (%expect (>= (length clause) 3) clause "(arrivals gap body ...)")
              (list (body 'arrivals 'arrivals '() (list head)) (body 'arrival 'arrival '() (cddr clause))))
    (on (let ((names (if (pair? head) head (list head))))
          (%expect (and (names? names 2) (pair? (cddr clause))) clause "(on port body ...) or (on (port variable) body ...)")
          (list (body 'on (symbol-append 'on- (%strip (car names))) (cdr names) (cddr clause)
                      (cons 'port (%strip (car names)))))))
    (else '())))

;; Variables, resources, stores, stocks, procedures and processes share one set of names.
(define (%check-process-names definition)
  (let ((headers (map cadr (append (%part definition 'procedures)
                                   (map (lambda (body) (%part body 'clause)) (%bodies-of-kind 'process definition))))))
    (for-each (lambda (declaration)
                (when (memq (%keyword-of declaration) '(sigma phase))
                  (%refuse declaration "every state has ~a already; give this another name" (%keyword-of declaration))))
              (%facilities definition))
    (%check-distinct (append (%part definition 'variables) (%facilities definition) headers) %keyword-of
                     (lambda (earlier later) (%refuse later "the name ~a is declared twice" (%keyword-of later))))))

;; `options` are forms, in pairs. A name that is not quoted is checked when it has a value.
(define (%check-options form options known)
  (define (refuse name)
    (%refuse form "expected one of the options ~a, quoted and followed by a value, but got ~a~a"
             known (%brief name) (if (symbol? name) (%suggestion name known) "")))
  (when (pair? options)
    (let* ((given (%strip (car options)))
           (is-quoted (and (eq? (%keyword-of given) 'quote) (pair? (cdr given))))
           (name (if is-quoted (cadr given) given)))
      (when (or (null? (cdr options))
                (if is-quoted (not (memq name known)) (or (memq name known) (not (or (symbol? name) (pair? name))))))
        (refuse name))
      (%check-options form (cddr options) known))))

(define (%check-port definition side port form)
  (let ((known (map %port-name (%part definition side))))
    (unless (memq port known)
      (%refuse form "~a is no ~a of this model, which declares ~a~a"
               port (%port-role side) (%in-words known) (%suggestion port known)))))
