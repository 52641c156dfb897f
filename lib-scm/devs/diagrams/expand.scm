;;; The functions of a phase diagram

;; A diagram becomes the transition functions that one would write by hand, in which `s` is the state. More state
;; variables appear only where they are needed:
;;   %elapsed  the time from the last goto to the last event, if the diagram mentions `e`;
;;   %timeout  the timeout that the output function chose for the internal transition, unless choosing again is safe;
;;   %outbox and %held  if there are outputs among the actions, as output-steps.scm explains;
;;   %start    whether `initially` has run, as starting.scm explains;
;;   %until    the time on the clock at which the present hold ends, if that is a `hold-until`, and else ();
;;   %flow, %clock and %given-hold  if there are continuous variables, as flows.scm explains.

(define (%expand-diagram class form)
  (let* ((parsed (%parse-diagram form))
         (diagram (cons (cons 'elapsed-names (%elapsed-names parsed)) parsed))
         (code (lambda (with-flow with-steps) ((if (%flows? diagram) with-flow with-steps) diagram))))
    (%code (let* ((model (let* ,(%initial-bindings diagram)
                           (%diagram-model ,class ',(cadr form) ',(cons (car form) (cddr form)) ',parsed
                                           ',(%hidden-variables diagram)
                                           (list ,@(map car (%part diagram 'variables)))
                                           (reverse marks))))
                  ,@(%type-test-bindings diagram))
             ,@(if (assq 'results diagram)
                   (%code ((%install-results! model ,(%function diagram (%code (s)) (%results-code diagram)))))
                   '())
             ,@(if (%flows? diagram) (%code ((%install-equations! model ,(%equations-code diagram)))) '())
             (%install-diagram! model
                                ,(%function diagram (%code (s e x)) (code %external-with-flow %external-with-steps))
                                ,(%function diagram (%code (s)) (code %output-with-flow %output-with-steps))
                                ,(%function diagram (%code (s)) (code %internal-with-flow %internal-with-steps))
                                ,(%function diagram (%code (s)) (%start-code diagram))
                                ,(%function diagram (%code (s name)) (%invariant-test-code diagram)))))))

;; Binds each variable to its initial value, and `marks` to where the random streams stood in between.
(define (%initial-bindings diagram)
  (define (initial-value variable)
    (if (any (lambda (name) (pair? (%mentions name (cadr variable)))) (%procedure-names diagram))
        (%code (,(car variable) (let () ,@(%part diagram 'procedures) ,(cadr variable))))
        (list-head variable 2)))
  (cons (%code (marks (list (%random-mark))))
        (append-map (lambda (variable) (%code (,(initial-value variable) (marks (cons (%random-mark) marks)))))
                    (%part diagram 'variables))))

;; The identifiers by which the user's clauses mention `e`.
(define (%elapsed-names diagram)
  (if (memq 'e (%own-names diagram))
      '()
      (%mentions 'e (append (map (lambda (phase) (cddr (%part phase 'clause))) (%part diagram 'phases))
                            (map (lambda (key) (%optional-part diagram key)) '(procedures initially results))))))

(define (%counts-elapsed? diagram) (pair? (%part diagram 'elapsed-names)))

(define (%guarded? rival) (pair? (%part rival 'guard)))

(define (%hidden-variables diagram)
  (append (if (%counts-elapsed? diagram) '(%elapsed) '())
          (if (every (lambda (phase) (%same-choice-twice? diagram (%part phase 'timeouts))) (%part diagram 'phases))
              '()
              '(%timeout))
          (if (or (%has-output-actions? diagram) (%flows? diagram)) '(%outbox %held) '())
          (if (%flows? diagram) '(%given-hold) '())
          (if (%acts-at-start? diagram) '(%start) '())
          (if (%has-hold-until? diagram) '(%until) '())))

(define (%has-hold-until? diagram) (any %hold-until? (%all-clauses diagram 'holds)))

(define (%has-output-actions? diagram) (assq 'output-actions diagram))

;; The first hold may call a procedure, and so make an output.
(define (%acts-at-start? diagram)
  (or (assq 'initially diagram)
      (%flows? diagram)
      (any (lambda (output) (memq output (%optional-part diagram 'output-actions)))
           (%parts-headed 'output (%optional-part diagram 'procedures)))))

;; Whether the guards are sure to choose the same timeout after the outputs as before them.
(define (%same-choice-twice? diagram timeouts)
  (define variables (map car (%part diagram 'variables)))
  (define (plain? form operators allowed?)
    (%plain? form (remove (lambda (name) (memq name (%procedure-names diagram))) operators) allowed?))
  (define (plain-guard? timeout)
    (plain? (cadr (%part timeout 'guard)) %steady-operators (lambda (name) (memq name variables))))
  (define (plain-output? output)
    (every (lambda (value) (plain? value (cons* 'car 'cons 'list %steady-operators) %identifier?)) (cddr output)))
  (or (not (any %guarded? timeouts))
      (and (every plain-guard? (filter %guarded? timeouts))
           (every plain-output? (append-map (lambda (timeout) (%part timeout 'outputs)) timeouts)))))

;; These have no effects, and do not look inside data, which a receiver might change.
(define %steady-operators '(= < > <= >= + - * and or not eq? eqv? null? pair? zero? positive? negative?))

;; Whether an expression has only constants, these operators, and names that are allowed.
(define (%plain? form operators allowed?)
  (cond ((%identifier? form) (allowed? form))
        ((or (not (pair? form)) (eq? (%keyword-of form) 'quote)) #t)
        (else (and (list? form)
                   (memq (%keyword-of form) operators)
                   (every (lambda (operand) (%plain? operand operators allowed?)) (cdr form))))))

(define (%field name) (%code (,(%make-accessor name 'state name) s)))

(define (%function diagram parameters body)
  (%code (lambda ,parameters ,(%with-variable-places (%part diagram 'variables) body))))

;; Code in which each variable stands for its field of `s`.
(define (%with-variable-places variables body)
  (define (place variable)
    (let ((field (%field (%keyword-of variable))))
      (%code (,(car variable)
              (%place ,field value
                      (begin ,@(%type-check "variable" (%keyword-of variable) (%strip (cddr variable)))
                             (set! ,field value)))))))
  (%code (let-syntax ,(map place variables) ,body)))

;; Code in which the user's `e` is the time since the last goto, given the time since the last event. The solver
;; keeps %elapsed up to date by itself.
(define (%with-elapsed diagram since-event code)
  (if (%counts-elapsed? diagram)
      (%code (let ((elapsed ,(if (%flows? diagram)
                                 (%field '%elapsed)
                                 (%code (%time-sum ,(%field '%elapsed) ,since-event)))))
               (let ,(map (lambda (name) (%code (,name elapsed))) (%part diagram 'elapsed-names)) ,code)))
      code))

;; Code that sees `e` and the model's procedures. Each function defines them anew, around its own `s`.
(define (%with-definitions diagram since-event code)
  (%with-elapsed diagram since-event
                 (if (assq 'procedures diagram)
                     (%code (let () ,@(%action-code diagram (%part diagram 'procedures)) ,code))
                     code)))

(define (%mentions-elapsed? diagram key) (pair? (%mentions 'e (%optional-part diagram key))))

;; Code in which `e` is 0, within a function that has its definitions already.
(define (%with-elapsed-restarted diagram code)
  (if (%mentions-elapsed? diagram 'procedures) (%with-definitions diagram 0 code) (%with-elapsed diagram 0 code)))

(define (%set-elapsed diagram value)
  (if (%counts-elapsed? diagram) (%code ((set! ,(%field '%elapsed) ,value))) '()))

;; The test of `value` for a type that needs no call, else #f.
(define (%inline-test form)
  (case form
    (any #t)
    (number (%code (or (number? value) (eq? value 'inf))))
    ((integer boolean symbol string list) (%code (,(%renamed (symbol-append form '?)) value)))
    (else (and (list? form)
               (eq? (%keyword-of form) 'enum)
               (%code (or ,@(map (lambda (member) (%code (equal? value ',member))) (cdr form))))))))

;; The variable that holds the test of any other type.
(define (%test-name form) (%renamed (string->symbol (format #f "is ~s" form))))

(define (%type-test-bindings diagram)
  (map (lambda (form) (%code (,(%test-name form) (%type-test (%type ',form #f))))) (%tested-types diagram)))

(define (%tested-types diagram)
  (define (port-types side)
    (append-map (lambda (port) (%declared-type diagram side (%port-name port))) (%part diagram side)))
  (let ((variable-types (append-map (lambda (variable) (%strip (cddr variable))) (%part diagram 'variables))))
    (remove %inline-test (delete-duplicates (append variable-types (port-types 'inports) (port-types 'outports))))))

;; A list of the port's type, which is empty if it has none.
(define (%declared-type diagram side port)
  (let ((declaration (find (lambda (declaration) (eq? (%port-name declaration) port)) (%part diagram side))))
    (if (and (list? declaration) (= (length declaration) 2)) (cdr declaration) '())))

;; The statements, none or one, that check `value` against a list of no type or one.
(define (%type-check role name types)
  (map (lambda (form)
         (%code (if ,(or (%inline-test form) (%code (,(%test-name form) value)))
                    #t
                    (%wrong-type ,role ',name ',form value))))
       types))

;; Runs (code-for phase) of the present phase, or `otherwise` in a phase for which that gives #f.
(define (%by-phase diagram code-for otherwise)
  (let ((branches (map (lambda (phase) (cons (%part phase 'name) (code-for phase))) (%innermost-phases diagram)))
        (phase (%field 'phase)))
    (%code (cond ,@(map (lambda (branch) (%code ((eq? ,phase ',(car branch)) ,(cdr branch)))) (filter cdr branches))
                 ,@(map (lambda (branch) (%code ((eq? ,phase ',(car branch)) ,otherwise))) (remove cdr branches))
                 (else (%unknown-phase ,phase))))))

;; Rivals are the holds of a phase, its timeouts, or its edges on one port. This runs (code-for rival) of the one whose
;; guard is true, or else `otherwise`. Each guard is evaluated once.
(define (%by-guard rivals code-for otherwise)
  (define (test rival) (%with-input rival (%at (%part rival 'guard) (%code (begin ,(cadr (%part rival 'guard)))))))
  (let* ((guarded (filter %guarded? rivals))
         (indices (iota (length guarded)))
         (fallback (cond ((find (lambda (rival) (not (%guarded? rival))) rivals) => code-for) (else otherwise))))
    (define (choice rival index)
      (let ((overlap (%at (%part rival 'clause) (%code (%overlap ',guarded chosen ,index)))))
        (%code (chosen (if ,(test rival) (if chosen ,overlap ,index) chosen)))))
    (cond ((null? guarded) fallback)
          ((null? (cdr guarded)) (%code (if ,(test (car guarded)) ,(code-for (car guarded)) ,fallback)))
          (else (%code (let* ((chosen (if ,(test (car guarded)) 0 #f)) ,@(map choice (cdr guarded) (cdr indices)))
                         ,(%by-index (%code chosen) guarded code-for fallback)))))))

(define (%by-index index-code rivals code-for otherwise)
  (%code (cond ,@(map (lambda (rival index) (%code ((eq? ,index-code ,index) ,(code-for rival))))
                      rivals (iota (length rivals)))
               (else ,otherwise))))

;; Code in which the variable of `(on (port variable) ...)` holds the input.
(define (%with-input rival code)
  (let ((variable (assq 'variable rival)))
    (if (and variable (cdr variable)) (%code (let ((,(cdr variable) (content-value x))) ,code)) code)))

(define (%invariant-checks diagram phase)
  (map (lambda (invariant)
         (let ((clause (%part invariant 'clause)))
           (%at clause (%code (if ,(%part invariant 'test) #t (%broken-invariant ',clause))))))
       (%invariants-in diagram phase)))

(define (%hold-code diagram phase)
  (define (hold-for time)
    (if (%has-hold-until? diagram)
        (%code (begin (set! ,(%field 'sigma) ,time) (set! ,(%field '%until) '())))
        (%code (set! ,(%field 'sigma) ,time))))
  (define (hold-until time)
    (%code (let ((until ,time))
             (,(if (%counts-from-now? diagram time) (%code %hold-until-counted!) (%code %hold-until!)) until)
             (set! ,(%field '%until) until))))
  (define (take hold)
    (%at (%part hold 'clause) ((if (%hold-until? hold) hold-until hold-for) (%part hold 'time))))
  (%by-guard (%holds-in diagram phase) take (hold-for (%code 'inf))))

;; Whether a time comes from `now`, itself or through the model's procedures and variables. Only then does a resolution
;; carry its error from one hold into the next.
(define (%counts-from-now? diagram time)
  (define (mentions? name forms) (pair? (%mentions name forms)))
  (let next ((sources (list time))
             (assignments (filter (lambda (form) (and (list? form) (%keyword-of (cdr form))))
                                  (%assignments-in diagram))))
    (let ((forms (%with-called-procedures diagram sources)))
      (receive (used others) (partition (lambda (form) (mentions? (%keyword-of (cdr form)) forms)) assignments)
        (or (mentions? 'now forms)
            (and (pair? used) (next (append sources used) others)))))))

(define (%goto-code diagram from target)
  (let* ((name (%part (%phase-named diagram target) 'entry))
         (phase (%phase-named diagram name)))
    (%code (begin ,@(if (eq? phase from) '() (%code ((set! ,(%field 'phase) ',name))))
                  ,@(%set-elapsed diagram 0)
                  ,(%with-elapsed-restarted diagram (%code (begin ,@(%invariant-checks diagram phase)
                                                                  ,(%hold-code diagram phase))))))))

(define (%keep-schedule-code diagram) (if (%flows? diagram) #t (%code (continue))))

(define (%continue-code diagram phase)
  (%code (begin ,@(%set-elapsed diagram (%code elapsed))
                ,@(%invariant-checks diagram phase)
                ,(%keep-schedule-code diagram))))

(define (%edge-code diagram phase edge)
  (%at (%part edge 'clause)
       (%code (begin ,(%with-input edge (%code (let () ,@(%action-code diagram (%part edge 'actions)) #t)))
                     ,@(if (and (%flows? diagram) (assq 'port edge)) (%code ((%rearm-declined!))) '())
                     ,(if (%part edge 'target)
                          (%goto-code diagram phase (%part edge 'target))
                          (%continue-code diagram phase))))))

(define (%external-code diagram)
  (define ignore (%code (begin ,@(%set-elapsed diagram (%code elapsed)) ,(%keep-schedule-code diagram))))
  (define (in-phase port)
    (lambda (phase)
      (let ((edges (%inputs-in diagram phase port)))
        (and (or (pair? edges) (pair? (%invariants-in diagram phase)))
             (%by-guard edges (lambda (edge) (%edge-code diagram phase edge)) (%continue-code diagram phase))))))
  (define (on-port declaration)
    (let ((port (%port-name declaration)))
      (%code ((eq? (content-port x) ',port)
              ,@(map (lambda (check) (%at declaration (%code (let ((value (content-value x))) ,check))))
                     (%type-check "input port" port (%declared-type diagram 'inports port)))
              ,(%by-phase diagram (in-phase port) ignore)))))
  (%with-definitions diagram (%code e) (%code (cond ,@(map on-port (%part diagram 'inports)) (else ,ignore)))))

;; Runs (code-for phase timeouts) in a phase that has timeouts.
(define (%when-due diagram code-for otherwise)
  (%with-definitions diagram (%field 'sigma)
                     (%by-phase diagram
                                (lambda (phase)
                                  (let ((timeouts (%timeouts-in diagram phase)))
                                    (and (pair? timeouts) (code-for phase timeouts))))
                                otherwise)))

(define (%by-timeout timeouts code-for)
  (let ((clause (%part (car timeouts) 'clause)))
    (%by-guard timeouts code-for (%at clause (%code (%no-timeout ',clause))))))

(define (%note-timeout timeouts timeout)
  (%code (set! ,(%field '%timeout) ,(list-index (lambda (other) (eq? other timeout)) timeouts))))

(define (%output-code diagram)
  (define (content output)
    (let* ((port (%strip (cadr output)))
           (checks (%type-check "output port" port (%declared-type diagram 'outports port)))
           (value (if (pair? (cddr output)) (caddr output) (%code '()))))
      (%at output (if (null? checks)
                      (%code (make-content 'port ',port 'value ,value))
                      (%code (let ((value ,value)) ,@checks (make-content 'port ',port 'value value)))))))
  (define (contents timeout)
    (let ((all (map content (%part timeout 'outputs))))
      (cond ((null? all) #f)
            ((null? (cdr all)) (car all))
            (else (%code (list ,@all))))))
  (define (code-for phase timeouts)
    (cond ((not (%same-choice-twice? diagram timeouts))
           (%by-timeout timeouts
                        (lambda (timeout) (%code (begin ,(%note-timeout timeouts timeout) ,(contents timeout))))))
          ((%one-output-either-way? timeouts) (contents (car timeouts)))
          (else (%by-timeout timeouts contents))))
  (%when-due diagram code-for #f))

(define (%one-output-either-way? timeouts)
  (and (= (length timeouts) 2)
       (not (every %guarded? timeouts))
       (equal? (%part (car timeouts) 'outputs) (%part (cadr timeouts) 'outputs))))

(define (%internal-code diagram)
  (define (code-for phase timeouts)
    (define (take timeout) (%edge-code diagram phase timeout))
    (define (take-noted timeout) (%code (begin (set! ,(%field '%timeout) '()) ,(take timeout))))
    (if (%same-choice-twice? diagram timeouts)
        (%by-timeout timeouts take)
        ;; When a model is driven by hand, the output function may not have run, and the choice is made here.
        (%code (let choose ()
                 (let ((chosen ,(%field '%timeout)))
                   ,(%by-index (%code chosen) timeouts take-noted
                               (%code (begin ,(%by-timeout timeouts (lambda (timeout) (%note-timeout timeouts timeout)))
                                             (choose)))))))))
  (%when-due diagram code-for (%code (%no-timeout #f))))

;; Takes the first time advance.
(define (%start-code diagram)
  (let ((hold (%by-phase diagram (lambda (phase) (%hold-code diagram phase)) #f))
        (actions (%action-code diagram (%optional-part diagram 'initially))))
    (%with-definitions diagram 0
                       (if (%acts-at-start? diagram)
                           (%code (%start-initially! s (lambda () ,@actions #t) (lambda () ,hold)))
                           hold))))

;; Gives ((name . value) ...).
(define (%results-code diagram)
  (define (entry result) (%at result (%code (cons ',(car result) ,(cadr result)))))
  (%with-definitions diagram
                     (if (or (%mentions-elapsed? diagram 'results) (%mentions-elapsed? diagram 'procedures))
                         (%code (- (now) (send (this-model) get-time-of-last-event)))
                         0)
                     (%code (list ,@(map entry (%part diagram 'results))))))

;; Whether the state satisfies the invariants of the phase that `name` names.
(define (%invariant-test-code diagram)
  (define (branch phase)
    (%code ((eq? name ',(%part phase 'name))
            (and ,@(map (lambda (invariant) (%part invariant 'test)) (%invariants-in diagram phase)) #t))))
  (%with-definitions diagram 0 (%code (cond ,@(map branch (%part diagram 'phases))))))
