;;; Reading a phase diagram

;; The result is the data that `get-diagram` gives: association lists, which docs/phase-diagrams.md describes.
(define (%part entries key) (cdr (assq key entries)))

;; For a list that is left out when it is empty.
(define (%optional-part entries key)
  (cond ((assq key entries) => cdr) (else '())))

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

(define (%parts-headed keyword form)
  (%parts-such-that (lambda (part) (eq? (%keyword-of part) keyword)) form))

;; The identifiers within a form that have this name.
(define (%mentions name form)
  (%parts-such-that (lambda (part) (and (%identifier? part) (eq? (%strip part) name))) form))

(define (%unless-empty key items) (if (null? items) '() (list (cons key items))))

(define (%parse-diagram form)
  (define (declares-variables? clause) (memq (%keyword-of clause) '(variables continuous)))
  (let* ((clauses (%checked-clauses form '(inports outports variables define initially phase results
                                            continuous tolerance publish)))
         (phases (append-map (lambda (phase) (%parse-phase phase #f)) (%clauses-of 'phase clauses)))
         (written `((inports ,@(%port-forms 'inports clauses))
                    (outports ,@(%port-forms 'outports clauses))
                    (variables ,@(%parse-variables (filter declares-variables? clauses)))
                    (phases ,@phases)
                    ,@(%parse-flows clauses phases)
                    ,@(%unless-empty 'procedures (map %parse-procedure-without-goto (%clauses-of 'define clauses)))
                    ,@(%unless-empty 'initially (append-map %parse-initially (%clauses-of 'initially clauses)))
                    ,@(%unless-empty 'results (%parse-results (%clauses-of 'results clauses)))))
         (diagram (append written (%unless-empty 'output-actions (%find-output-actions written)))))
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
    (let ((may-have-type (not (eq? (%keyword-of clause) 'continuous))))
      (%expect (and (%keyword-of variable) (list? variable) (<= 2 (length variable) (if may-have-type 3 2)))
               (if (pair? variable) variable clause)
               (if may-have-type "(variable initial-value [type])" "(variable initial-value)")))
    (when (memq (%keyword-of variable) '(sigma phase))
      (%refuse variable "every state has ~a already; give this variable another name" (%keyword-of variable)))
    variable)
  (let ((variables (append-map (lambda (clause) (map (lambda (variable) (parse variable clause)) (cdr clause)))
                               clauses)))
    (%check-distinct variables %keyword-of
                     (lambda (earlier later) (%refuse later "the variable ~a is declared twice" (%keyword-of later))))
    variables))

(define (%parse-procedure clause)
  (%expect (and (>= (length clause) 3) (%keyword-of (cadr clause)))
           clause "(define (name argument ...) body ...); a variable belongs in (variables ...)")
  clause)

(define (%parse-procedure-without-goto clause)
  (for-each %refuse-destination (%gotos-in (cddr (%parse-procedure clause))))
  clause)

(define (%parse-initially clause)
  (for-each (lambda (ending) (%refuse ending "initially has no destination: the model starts in its first phase"))
            (append (%gotos-in (cdr clause)) (%clauses-of 'continue (cdr clause))))
  (cdr clause))

;; Each is (name expression).
(define (%parse-results clauses)
  (define (check result clause)
    (%expect (and (%keyword-of result) (list? result) (= (length result) 2))
             (if (pair? result) result clause) "(results (name expression) ...)"))
  (for-each (lambda (clause) (for-each (lambda (result) (check result clause)) (cdr clause))) clauses)
  (let ((results (append-map cdr clauses)))
    (%check-distinct results %keyword-of
                     (lambda (earlier later) (%refuse later "the result ~a is declared twice" (%keyword-of later))))
    results))

;; The phase, and then those within it.
(define (%parse-phase form parent)
  (let* ((clauses (%checked-clauses form '(invariant hold hold-until on timeout phase rate when)))
         (name (%strip (cadr form)))
         (sub-phases (append-map (lambda (phase) (%parse-phase phase name)) (%clauses-of 'phase clauses))))
    (define (all keyword parse) (map parse (%clauses-of keyword clauses)))
    (cons `((name . ,name)
            (parent . ,parent)
            (entry . ,(if (null? sub-phases) name (%part (car sub-phases) 'entry)))
            (invariants ,@(all 'invariant %parse-invariant))
            (holds ,@(map %parse-hold (filter %hold-clause? clauses)))
            (inputs ,@(all 'on %parse-input))
            (timeouts ,@(all 'timeout %parse-timeout))
            ,@(%unless-empty 'rates (all 'rate %parse-rate))
            ,@(%unless-empty 'crossings (all 'when %parse-crossing))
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

(define (%hold-clause? clause) (memq (%keyword-of clause) '(hold hold-until)))

;; Whether the time of a hold is one on the clock.
(define (%hold-until? hold) (eq? (%keyword-of (%part hold 'clause)) 'hold-until))

(define (%parse-hold clause)
  (let ((rest (%after-guard (cdr clause))))
    (%expect (= (length rest) 1) clause (format #f "(~a [guard] time)" (%keyword-of clause)))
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
    (for-each %check-output-syntax outputs)
    `((guard . ,(%leading-guard (cdr clause))) (outputs ,@outputs) ,@(%parse-effect clause (drop-while output? rest)))))

(define (%check-output-syntax output)
  (%expect (and (list? output) (<= 2 (length output) 3) (%identifier? (cadr output))) output "(output port [value])"))

;; The actions and the destination, which is #f for (continue).
(define (%parse-effect clause forms)
  (let ((ending (and (pair? forms) (last forms)))
        (may-continue (not (eq? (%keyword-of clause) 'timeout))))
    (for-each %refuse-destination (delq! ending (%gotos-in (cons #f forms))))
    (case (%keyword-of ending)
      (goto (%expect (and (list? ending) (= (length ending) 2) (%identifier? (cadr ending))) ending "(goto phase)"))
      (continue (%expect (null? (cdr ending)) ending "(continue)")
                (unless may-continue
                  (%refuse ending "a timeout has no schedule left to continue; end it with (goto phase)")))
      (else (%refuse clause "this edge has no destination; end it with (goto phase)~a"
                     (if may-continue " or (continue)" ""))))
    (let ((actions (list-head forms (- (length forms) 1))))
      (for-each (lambda (action) (%check-action action clause)) actions)
      `((actions ,@actions) (target . ,(and (pair? (cdr ending)) (%strip (cadr ending)))) (clause . ,clause)))))

(define (%check-action action clause)
  (cond ((%leading-guard (list action))
         (%refuse (if (pair? action) action clause) "an edge has one guard, which comes first"))
        ((eq? (%keyword-of action) 'continue) (%refuse-destination action))))

(define (%refuse-destination form)
  (%refuse form "an edge has one destination, which comes last; use guards to choose among edges"))

;; The gotos within a form, but for those in quoted data.
(define (%gotos-in form)
  (let ((quoted (%parts-headed 'goto (%parts-headed 'quote form))))
    (remove (lambda (goto) (memq goto quoted)) (%parts-headed 'goto form))))
