;;; The functions of a phase diagram with continuous variables

;; Each transition has three parts. The solver brings the variables to its time, and makes sigma `pending`. The edge runs
;; as in any diagram, and a goto leaves its hold in sigma. Then `%plan-flow!` looks ahead, and makes sigma the time to
;; whatever comes first: the outputs that wait, a step of the solver, a crossing, or the end of the hold.

(define (%settle-code) (%code (if (eq? ,(%field 'sigma) 'pending) (%take-pending-advance (this-model) 'pending))))

(define (%external-with-flow diagram)
  (%code (begin ,(%settle-code) (%flow-to-input! e) ,(%external-code diagram) (%plan-flow! #f))))

(define (%output-with-flow diagram)
  (%code (begin ,(%settle-code)
                (%with-waiting-outputs s (if (%show-timeout!)
                                             (let ((contents ,(%output-code diagram))) (%show-last-event!) contents)
                                             #f)))))

(define (%internal-with-flow diagram)
  (%code (begin (set! ,(%field '%outbox) '())
                ,(%settle-code)
                (let ((event (%flow-to-event!)))
                  (if event
                      (begin (if (eq? event 'timeout) ,(%internal-code diagram) ,(%crossing-code diagram))
                             (%plan-flow! #f)))))))

;; Takes an edge of the comparison whose number is in `event`.
(define (%crossing-code diagram)
  (define (in-phase phase)
    (define (take edges)
      (%by-guard edges (lambda (edge) (%edge-code diagram phase edge)) (%code (%decline-crossing! event))))
    (%by-index (%code event) (%crossings-in diagram phase) take #f))
  (%with-definitions diagram 0 (%by-phase diagram in-phase #f)))

;;;; The equations

;; A procedure that the solver calls at the start of each flight, with a copy of the state in which it tries out values,
;; and the time of the last goto. It gives
;;   (state number-of-variables tolerances (publication ...) (number-of-phase reads (jump ...) (rate ...) (comparison ...))).
;; A variable is known by its number, and `reads` lists those that the rates mention.
(define (%equations-code written)
  (define diagram (cons '(is-for-rates) written))
  (define (in-phase phase)
    (let* ((rates (%rates-in diagram phase))
           (expressions (map (lambda (rate) (%part rate 'expression)) rates)))
      (%code (list ,(list-index (lambda (other) (eq? other phase)) (%part diagram 'phases))
                   ',(%variables-read diagram expressions)
                   (list ,@(%jumps-code diagram expressions))
                   (list ,@(map (lambda (rate) (%rate-code diagram rate)) rates))
                   (list ,@(map (lambda (edges) (%comparison-code diagram (%part (car edges) 'test)))
                                (%crossings-in diagram phase)))))))
  (%code (lambda (s entered)
           ,(%with-read-only-places
             diagram
             (%with-definitions diagram 0
                                (%code (list s ,(length (%part diagram 'continuous))
                                             (list ,@(%part diagram 'tolerance))
                                             (list ,@(map (lambda (publication) (%publication-code diagram publication))
                                                          (%part diagram 'publications)))
                                             ,(%by-phase diagram in-phase #f))))))))

(define (%variable-number diagram name) (list-index (lambda (other) (eq? other name)) (%part diagram 'continuous)))

;; A macro that is not hygienic may read any.
(define (%variables-read diagram forms)
  (define (unhygienic? form) (and (%keyword-of form) (eq? (%user-macro (%keyword-of form)) #t)))
  (let* ((code (%with-called-procedures diagram forms))
         (reads-all (pair? (%parts-such-that unhygienic? code))))
    (filter-map (lambda (name) (and (or reads-all (pair? (%mentions name code))) (%variable-number diagram name)))
                (%part diagram 'continuous))))

;; A thunk for each time with which the forms compare `(now)` or `e`, if it stays the same throughout a flight. The flight
;; ends there, so that no step passes over a pulse.
(define (%jumps-code diagram forms)
  (define (is-steady? name)
    (if (memq (%strip name) (%own-names diagram))
        (not (memq (%strip name) (%part diagram 'continuous)))
        (and (not (eq? (%strip name) 'e)) (memq (%strip name) (%user-variables)) (not (%user-macro (%strip name))))))
  (define (origin-of operand)
    (cond ((equal? (%strip operand) '(now)) 0)
          (else (and (memq operand (%part diagram 'elapsed-names)) (%code entered)))))
  (define code (%with-called-procedures diagram forms))
  (define timed-names (%names-that-follow-time diagram code))
  (define (jumps comparison)
    (let* ((origin (any origin-of (cdr comparison)))
           (bounds (if origin (filter (lambda (operand) (%plain? operand '(+ - * /) is-steady?)) (cdr comparison)) '())))
      (when (any (lambda (operand) (and (not (origin-of operand)) (%mentions-any? timed-names operand))) (cdr comparison))
        (%warn-of-unforeseen-jump comparison))
      (map (lambda (bound) (%code (lambda () (+ ,origin ,bound)))) bounds)))
  (append-map jumps (%parts-such-that (lambda (part) (and (list? part) (memq (%keyword-of part) '(< <= > >=)))) code)))

(define (%mentions-any? names form) (any (lambda (name) (pair? (%mentions name (list form)))) names))

;; `now`, `e`, and the local variables and procedures of the code that are made from those.
(define (%names-that-follow-time diagram code)
  (define (bindings-of keyword)
    (append-map (lambda (form) (if (and (pair? (cdr form)) (list? (cadr form))) (filter pair? (cadr form)) '()))
                (%parts-headed keyword code)))
  (define definitions (append (%optional-part diagram 'procedures) (%parts-headed 'define code)))
  (define (name-of binding) (%strip (if (pair? (car binding)) (caar binding) (car binding))))
  (let next ((names (if (%counts-elapsed? diagram) '(now e) '(now)))
             (bindings (append (append-map bindings-of '(let let*)) (filter pair? (map cdr definitions)))))
    (receive (timed others) (partition (lambda (binding) (%mentions-any? names (cdr binding))) bindings)
      (if (null? timed) names (next (append (map name-of timed) names) others)))))

(define (%warn-of-unforeseen-jump comparison)
  (%warn-once (list 'jump (%position comparison)) (%position comparison)
              (format #f "the solver cannot foresee when ~a changes in a rate, and may step over a pulse; ~a"
                      (%brief comparison) "use a schedule, or give each side a phase")))

;; Only an expression that may use `e` asks for the time, since rates that do are not constant.
(define (%trial-procedure diagram clause parameters expression)
  (let* ((uses-elapsed (and (%counts-elapsed? diagram)
                            (not (memq 'e (%strip parameters)))
                            (pair? (%mentions 'e (%with-called-procedures diagram (list expression))))))
         (procedure (%code (lambda ,parameters ,(%at clause (%code (begin ,expression)))))))
    (if uses-elapsed
        (%code (lambda arguments
                 (set! ,(%field '%elapsed) (- (now) entered))
                 (apply ,(%with-definitions diagram 0 procedure) arguments)))
        procedure)))

;; (variable by-item? procedure)
(define (%rate-code diagram rate)
  (let ((index (%part rate 'index)))
    (%code (list ,(%variable-number diagram (%part rate 'variable)) ,(and index #t)
                 ,(%trial-procedure diagram (%part rate 'clause) (if index (list index) '()) (%part rate 'expression))))))

;; (text strict? reads greater-side lesser-side)
(define (%comparison-code diagram test)
  (let ((sides (if (memq (%keyword-of test) '(> >=)) (cdr test) (reverse (cdr test)))))
    (%code (list ',test ,(and (memq (%keyword-of test) '(< >)) #t) ',(%variables-read diagram sides)
                 ,@(map (lambda (side) (%trial-procedure diagram test '() side)) sides)))))

;; (port variable quantum check)
(define (%publication-code diagram publication)
  (let* ((port (%part publication 'port))
         (checks (%type-check "output port" port (%declared-type diagram 'outports port))))
    (%code (list ',port ,(%variable-number diagram (%part publication 'variable)) ,(%part publication 'quantum)
                 (lambda (value) ,(%at (%part publication 'clause) (%code (begin ,@checks #t))))))))

;; Code that may set no variable but its own local ones, which hide these places.
(define (%with-read-only-places diagram body)
  (define (place name reader)
    (%code (,name (%place ,reader value (%refuse-in-rate ,(format #f "a set! of ~a" (%strip name)))))))
  (define (is-outer? name) (and (%identifier? name) (not (memq (%strip name) (%own-names diagram)))))
  (let ((assigned (filter-map (lambda (form) (and (pair? (cdr form)) (cadr form))) (%assignments-in diagram))))
    (%code (let-syntax (,@(map (lambda (variable) (place (car variable) (%field (%keyword-of variable))))
                               (%part diagram 'variables))
                        ,@(map (lambda (name) (place name name)) (delete-duplicates (filter is-outer? assigned) eq?)))
             ,body))))
