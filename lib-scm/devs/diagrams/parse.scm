;;; Reading a phase diagram

;; The result is the data that `get-diagram` gives: association lists, which docs/phase-diagrams.md describes.
(define (%part entries key) (cdr (assq key entries)))

;; A fault in a definition is raised as (%refusal position message), and reported when the definition is evaluated.
(define (%refuse clause template . arguments)
  (raise (list '%refusal (%position clause) (apply format #f template arguments))))

(define (%refusal? raised) (and (pair? raised) (eq? (car raised) '%refusal)))

(define (%keyword-of form)
  (and (pair? form) (%identifier? (car form)) (%strip (car form))))

(define (%clauses-of keyword clauses)
  (filter (lambda (clause) (eq? (%keyword-of clause) keyword)) clauses))

(define (%expect fits? clause usage)
  (unless fits? (%refuse clause "bad syntax: expected ~a" usage)))

;; The clauses of `(keyword name clause ...)`, each of which must start with one of the keywords.
(define (%checked-clauses form keywords)
  (%expect (and (list? form) (pair? (cdr form)) (%identifier? (cadr form)))
           form (format #f "(~a name clause ...)" (%keyword-of form)))
  (for-each (lambda (clause)
              (let ((keyword (%keyword-of clause)))
                (unless (and (memq keyword keywords) (list? clause))
                  (%refuse (if (pair? clause) clause form) "expected a clause that starts with one of ~a, but got ~a~a"
                           keywords (%brief clause) (if keyword (%suggestion keyword keywords) "")))))
            (cddr form))
  (cddr form))

;; Calls (complain earlier later) for the first two items whose keys are equal.
(define (%check-distinct items key complain)
  (let ((seen (make-hash-table)))
    (for-each (lambda (item)
                (cond ((hash-table-ref/default seen (key item) #f) => (lambda (earlier) (complain earlier item))))
                (hash-table-set! seen (key item) item))
              items)))

;; Every part of a form, itself included, that satisfies the predicate.
(define (%parts-such-that wanted? form)
  (define seen (make-hash-table eq?))
  (let next ((pending (list form)) (found '()))
    (if (null? pending)
        (reverse found)
        (let ((part (car pending)))
          (if (%first-visit? seen part)
              (next (if (list? part) (append part (cdr pending)) (cdr pending))
                    (if (wanted? part) (cons part found) found))
              (next (cdr pending) found))))))

(define (%parse-diagram form)
  (let* ((clauses (%checked-clauses form '(inports outports variables phase)))
         (diagram `((inports ,@(%port-forms 'inports clauses))
                    (outports ,@(%port-forms 'outports clauses))
                    (variables ,@(%parse-variables (%clauses-of 'variables clauses)))
                    (phases ,@(append-map (lambda (phase) (%parse-phase phase #f)) (%clauses-of 'phase clauses))))))
    (%check-diagram form diagram)
    diagram))

(define (%port-forms side clauses)
  (define (parse clause)
    (let ((ports (%strip (cdr clause))))
      (%expect (every (lambda (port) (symbol? (%port-name port))) ports) clause "a port or (port type)")
      (%check-distinct ports %port-name
                       (lambda (earlier later) (%refuse clause "the port ~a is declared twice" (%port-name later))))
      ports))
  (append-map parse (%clauses-of side clauses)))

(define (%port-name declaration) (if (pair? declaration) (car declaration) declaration))

;; Each is (name initial) or (name initial type).
(define (%parse-variables clauses)
  (define (parse variable clause)
    (%expect (and (%keyword-of variable) (list? variable) (<= 2 (length variable) 3))
             (if (pair? variable) variable clause) "(variable initial-value [type])")
    (when (memq (%keyword-of variable) '(sigma phase))
      (%refuse variable "every state has ~a already; give this variable another name" (%keyword-of variable)))
    variable)
  (let ((variables (append-map (lambda (clause) (map (lambda (variable) (parse variable clause)) (cdr clause)))
                               clauses)))
    (%check-distinct variables %keyword-of
                     (lambda (earlier later) (%refuse later "the variable ~a is declared twice" (%keyword-of later))))
    variables))

;; The phase, and then those within it.
(define (%parse-phase form parent)
  (let* ((clauses (%checked-clauses form '(invariant hold on timeout phase)))
         (name (%strip (cadr form)))
         (sub-phases (append-map (lambda (phase) (%parse-phase phase name)) (%clauses-of 'phase clauses))))
    (define (all keyword parse) (map parse (%clauses-of keyword clauses)))
    (cons `((name . ,name)
            (parent . ,parent)
            (entry . ,(if (null? sub-phases) name (%part (car sub-phases) 'entry)))
            (invariants ,@(all 'invariant %parse-invariant))
            (holds ,@(all 'hold %parse-hold))
            (inputs ,@(all 'on %parse-input))
            (timeouts ,@(all 'timeout %parse-timeout))
            (clause . ,form))
          sub-phases)))

(define (%parse-invariant clause)
  (%expect (= (length clause) 2) clause "(invariant test)")
  `((test . ,(cadr clause)) (clause . ,clause)))

;; `else`, (given test) or #f, for whatever the forms start with.
(define (%leading-guard forms)
  (let ((form (and (pair? forms) (car forms))))
    (cond ((and (%identifier? form) (eq? (%strip form) 'else)) 'else)
          ((eq? (%keyword-of form) 'given)
           (%expect (and (list? form) (= (length form) 2)) form "(given test)")
           form)
          (else #f))))

(define (%after-guard forms) (if (%leading-guard forms) (cdr forms) forms))

(define (%parse-hold clause)
  (let ((rest (%after-guard (cdr clause))))
    (%expect (= (length rest) 1) clause "(hold [guard] time)")
    `((guard . ,(%leading-guard (cdr clause))) (time . ,(car rest)) (clause . ,clause))))

(define (%parse-input clause)
  (let* ((event (and (pair? (cdr clause)) (cadr clause)))
         (names (if (pair? event) event (list event))))
    (%expect (and (list? names) (<= (length names) 2) (every %identifier? names))
             clause "(on port ...) or (on (port variable) ...)")
    `((port . ,(%strip (car names)))
      (variable . ,(and (pair? (cdr names)) (cadr names)))
      (guard . ,(%leading-guard (cddr clause)))
      ,@(%parse-effect clause (%after-guard (cddr clause))))))

(define (%parse-timeout clause)
  (define (output? form) (eq? (%keyword-of form) 'output))
  (let* ((rest (%after-guard (cdr clause)))
         (outputs (take-while output? rest)))
    (for-each (lambda (output)
                (%expect (and (list? output) (<= 2 (length output) 3) (%identifier? (cadr output)))
                         output "(output port [value])"))
              outputs)
    `((guard . ,(%leading-guard (cdr clause))) (outputs ,@outputs) ,@(%parse-effect clause (drop-while output? rest)))))

;; The actions and the destination, which is #f for (continue).
(define (%parse-effect clause forms)
  (let ((ending (and (pair? forms) (last forms)))
        (is-input (eq? (%keyword-of clause) 'on)))
    (for-each %refuse-destination (delq! ending (%gotos-in (cons #f forms))))
    (case (%keyword-of ending)
      (goto (%expect (and (list? ending) (= (length ending) 2) (%identifier? (cadr ending))) ending "(goto phase)"))
      (continue (%expect (null? (cdr ending)) ending "(continue)")
                (unless is-input
                  (%refuse ending "a timeout has no schedule left to continue; end it with (goto phase)")))
      (else (%refuse clause "this edge has no destination; end it with (goto phase)~a"
                     (if is-input " or (continue)" ""))))
    (let ((actions (list-head forms (- (length forms) 1))))
      (for-each (lambda (action) (%check-action action clause)) actions)
      `((actions ,@actions) (target . ,(and (pair? (cdr ending)) (%strip (cadr ending)))) (clause . ,clause)))))

(define (%check-action action clause)
  (cond ((%leading-guard (list action))
         (%refuse (if (pair? action) action clause) "an edge has one guard, which comes first"))
        ((eq? (%keyword-of action) 'output)
         (%refuse action "only a timeout has outputs, and they come before its actions; a guard is written (given test)"))
        ((eq? (%keyword-of action) 'continue) (%refuse-destination action))))

(define (%refuse-destination form)
  (%refuse form "an edge has one destination, which comes last; use guards to choose among edges"))

;; The gotos within a form, but for those in quoted data.
(define (%gotos-in form)
  (define (headed keyword) (lambda (part) (eq? (%keyword-of part) keyword)))
  (let ((quoted (%parts-such-that (headed 'goto) (%parts-such-that (headed 'quote) form))))
    (remove (lambda (goto) (memq goto quoted)) (%parts-such-that (headed 'goto) form))))

(define (%phase-named diagram name)
  (find (lambda (phase) (eq? (%part phase 'name) name)) (%part diagram 'phases)))

;; A model is always in a phase that has no sub-phases.
(define (%innermost-phases diagram)
  (filter (lambda (phase) (eq? (%part phase 'entry) (%part phase 'name))) (%part diagram 'phases)))

;; The phase, and then those around it.
(define (%phase-lineage diagram phase)
  (let ((parent (%part phase 'parent)))
    (cons phase (if parent (%phase-lineage diagram (%phase-named diagram parent)) '()))))

(define (%invariants-in diagram phase)
  (append-map (lambda (phase) (%part phase 'invariants)) (reverse (%phase-lineage diagram phase))))

;; What `own` gives for the phase, or else for the nearest phase around it that has any.
(define (%inherited diagram phase own)
  (or (find pair? (map own (%phase-lineage diagram phase))) '()))

(define (%holds-in diagram phase) (%inherited diagram phase (lambda (phase) (%part phase 'holds))))
(define (%timeouts-in diagram phase) (%inherited diagram phase (lambda (phase) (%part phase 'timeouts))))
(define (%inputs-in diagram phase port) (%inherited diagram phase (lambda (phase) (%own-inputs phase port))))

;; The input edges that apply in the phase: for each port, those of the nearest phase that reads it.
(define (%all-inputs-in diagram phase)
  (filter (lambda (edge) (memq edge (%inputs-in diagram phase (%part edge 'port))))
          (append-map (lambda (phase) (%part phase 'inputs)) (%phase-lineage diagram phase))))

;; The innermost phase that an edge leads to from this one.
(define (%phase-after diagram phase edge)
  (let ((target (if (%part edge 'target) (%phase-named diagram (%part edge 'target)) phase)))
    (%phase-named diagram (%part target 'entry))))

(define (%own-inputs phase port)
  (filter (lambda (edge) (eq? (%part edge 'port) port)) (%part phase 'inputs)))

(define (%output-ports edge) (map (lambda (output) (%strip (cadr output))) (%part edge 'outputs)))

;; The condition of Song's Definition 4 that two clauses break when both apply.
(define (%broken-condition a b)
  (case (%keyword-of (%part a 'clause))
    (hold "C3")
    (on "C1")
    (timeout (if (equal? (%output-ports a) (%output-ports b)) "C1" "C2"))))

(define (%both-clauses a b)
  (format #f "~%  ~a~%  ~a" (%brief (%part a 'clause)) (%brief (%part b 'clause))))

(define (%check-diagram form diagram)
  (define model-name (%strip (cadr form)))
  (define phases (%part diagram 'phases))
  (define names (map (lambda (phase) (%part phase 'name)) phases))
  (define (ports side) (map %port-name (%part diagram side)))
  (define (check-port side port clause)
    (unless (memq port (ports side))
      (%refuse clause "~a" (%unknown-port model-name side port (ports side)))))
  (define (check-target edge)
    (let ((target (%part edge 'target)))
      (when (and target (not (memq target names)))
        (%refuse (last (%part edge 'clause)) "~a has no phase ~a~a" model-name target (%suggestion target names)))))
  (define (check-phase phase)
    (for-each check-target (append (%part phase 'inputs) (%part phase 'timeouts)))
    (for-each (lambda (edge) (check-port 'inports (%part edge 'port) (%part edge 'clause))) (%part phase 'inputs))
    (for-each (lambda (output) (check-port 'outports (%strip (cadr output)) output))
              (append-map (lambda (edge) (%part edge 'outputs)) (%part phase 'timeouts)))
    (for-each (lambda (rivals) (%check-plain-overlap model-name phase rivals))
              (cons* (%part phase 'holds) (%part phase 'timeouts)
                     (map (lambda (port) (%own-inputs phase port)) (ports 'inports)))))
  (when (null? phases)
    (%refuse form "~a needs at least one phase" model-name))
  (%check-distinct phases (lambda (phase) (%part phase 'name))
                   (lambda (earlier later)
                     (%refuse (%part later 'clause) "~a has two phases named ~a" model-name (%part later 'name))))
  (for-each check-phase phases)
  (for-each (lambda (phase)
              (when (and (pair? (%holds-in diagram phase)) (null? (%timeouts-in diagram phase)))
                (%refuse (%part (car (%holds-in diagram phase)) 'clause)
                         "the phase ~a of ~a has a hold, but no timeout" (%part phase 'name) model-name)))
            (%innermost-phases diagram)))

(define (%check-plain-overlap model-name phase rivals)
  (define (guard-of rival) (%strip (%part rival 'guard)))
  (define (variable-of rival) (cond ((assq 'variable rival) => cdr) (else #f)))
  (define (always? a b) (or (not (guard-of a)) (and (equal? (guard-of a) '(given #t)) (pair? (guard-of b)))))
  (define (overlap? a b)
    (or (always? a b)
        (always? b a)
        (and (equal? (guard-of a) (guard-of b)) (or (eq? (guard-of a) 'else) (eq? (variable-of a) (variable-of b))))))
  (when (pair? rivals)
    (let ((other (find (lambda (other) (overlap? (car rivals) other)) (cdr rivals))))
      (when other
        (%refuse (%part other 'clause) "~a is not proper (~a): in the phase ~a, these two overlap:~a"
                 model-name (%broken-condition (car rivals) other) (%part phase 'name)
                 (%both-clauses (car rivals) other))))
    (%check-plain-overlap model-name phase (cdr rivals))))
