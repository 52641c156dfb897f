;;; Phase diagrams

;;> (define-atomic name (inports port ...) (outports port ...) (variables variable ...) (phase name clause ...) ...)
;;> Defines an atomic model by its phase diagram. A port is a name or `(name type)`, and a variable is
;;> `(name initial-value [type])`. The first phase is the initial one. The clauses of a phase are `(invariant test)`,
;;> `(hold [guard] time)`, `(hold-until [guard] time)`, `(on port [guard] action ... destination)`, where the port may
;;> be `(port variable)`, `(timeout [guard] action ... (goto phase))`, and sub-phases. A guard is `(given test)` or
;;> `else`, an action may be `(output port [value])`, and a destination is `(goto phase)` or `(continue)`. Beside the
;;> phases may stand `(define (name argument ...) body ...)`, `(initially action ...)` and
;;> `(results (name expression) ...)`. For continuous variables there are `(continuous (name initial-value) ...)`,
;;> `(tolerance relative [absolute])` and `(publish port name quantum)`, and in a phase `(rate name expression)`,
;;> `(rate (name index) expression)` and `(when (op a b) [guard] action ... destination)`.
(define-syntax define-atomic
  (er-macro-transformer (%model-definer (lambda (form) (%expand-diagram (%code atomic-models) form)))))

;;> (define-executive name clause ...)
;;> Like `define-atomic`, but defines the executive of a network.
(define-syntax define-executive
  (er-macro-transformer (%model-definer (lambda (form) (%expand-diagram (%code executive-models) form)))))

;;> The phase diagram as an association list, or `#f` for a hand-written model.
(define-method (atomic-models get-diagram) () (%property self 'diagram #f))

;; A model with the ports and the initial state of a diagram. `source` is the defining form, without the name.
(define (%diagram-model class name source diagram hidden-variables initial-values random-marks)
  (let ((model (%declared-model class name source diagram
                                (append (%flow-variables diagram) (map car (%part diagram 'variables)) hidden-variables)
                                initial-values random-marks)))
    (%set-property! model 'diagram diagram)
    (when (memq '%elapsed hidden-variables)
      (%set-state-variable! model '%elapsed 0))
    (%set-state-variable! model 'phase (%part (car (%part diagram 'phases)) 'entry))
    model))

;; A model with the ports and the variables that a diagram or another notation declares. Its sigma is pending.
(define (%declared-model class name source diagram state-variables initial-values random-marks)
  (let ((model (make-instance class 'name name))
        (variables (%part diagram 'variables)))
    (%set-property! model 'diagram-source source)
    (for-each (lambda (side) (%set-ports! model side (%parse-ports (%part diagram side) #f))) '(inports outports))
    (%set-property! model 'variable-types
                    (filter-map (lambda (variable)
                                  (and (pair? (cddr variable)) (cons (car variable) (%type (caddr variable) variable))))
                                variables))
    (%def-state! model state-variables)
    (%set-state-variable! model 'sigma 'pending)
    (for-each (lambda (variable value)
                (%check-variable model (car variable) value variable)
                (%set-state-variable! model (car variable) value))
              variables initial-values)
    (%note-drawn-variables! model diagram initial-values random-marks)
    model))

;; Whether a model has a phase diagram or processes, and so starts as starting.scm explains.
(define (%has-notation? model) (%property model 'diagram-start #f))

(define (%install-diagram! model external output internal start satisfies-invariants?)
  (%set-model-function! model 'ext-transfn external)
  (%set-model-function! model 'outputfn output)
  (%set-model-function! model 'int-transfn internal)
  (%set-property! model 'diagram-start start)
  (%set-property! model 'diagram-invariants satisfies-invariants?)
  (when (memq '%elapsed (%record-fields (%state model)))
    (%note-use-of-elapsed! model))
  model)

;; `procedure` takes the state, and gives ((name . value) ...).
(define (%install-results! model procedure)
  (%expect-results!)
  (%set-property! model 'results procedure))

;; All the procedures that the clauses of a diagram, or of processes, have become.
(define (%diagram-procedures model)
  (or (%property model 'written-procedures #f)
      (append (filter-map (lambda (key) (%property model key #f)) '(diagram-start diagram-invariants results equations))
              (filter-map (lambda (function) ((%function-getter function) model)) '(ext-transfn int-transfn outputfn)))))

(define (%check-variable model name value clause)
  (let ((typed (assq name (%property model 'variable-types '()))))
    (when (and typed (not (%of-type? (cdr typed) value)))
      (%clause-error clause "~a" (%type-complaint model "variable" name (cdr typed) value)))))

(define (%check-diagram-state model state)
  (when (%record? state)
    (for-each (lambda (typed)
                (let ((name (car typed)))
                  (%check-variable model name (if (memq name (%record-fields state)) (%record-ref state name) '()) #f)))
              (%property model 'variable-types '()))))

;; What set-sv does for a diagram.
(define (%set-diagram-variable! model name value)
  (%check-variable model name value #f)
  (%check-continuous model name value #f)
  (%pause-flow! model)
  (case name
    ((sigma) (%set-diagram-sigma! model value))
    ((phase) (let ((phase (or (%phase-named (%property model 'diagram #f) value)
                              (error (%phase-complaint model value)))))
               (%set-state-variable! model 'phase (%part phase 'entry))))
    (else (%set-state-variable! model name value)))
  (%forget-value-before-start! model name)
  (%forget-chosen-timeout! model))

;; The choice that `output?` made does not outlast a change by hand.
(define (%forget-chosen-timeout! model)
  (when (memq '%timeout (%record-fields (%state model)))
    (%set-state-variable! model '%timeout '())))

(define (%phase-complaint model phase)
  (let ((names (map (lambda (phase) (%part phase 'name)) (%innermost-phases (%property model 'diagram #f)))))
    (format #f "~a cannot be in the phase ~a, only in one of ~a~a"
            (%model-path model) (%brief phase) names (if (symbol? phase) (%suggestion phase names) ""))))

;; The user's variables, as ((name value) ...).
(define (%diagram-variables model)
  (map (lambda (variable) (list (car variable) (%state-variable model (car variable))))
       (%part (%property model 'diagram #f) 'variables)))

(define (%state-in-words model)
  (let ((variables (map (lambda (variable) (format #f "~a = ~a" (car variable) (%brief (cadr variable))))
                        (%diagram-variables model))))
    (format #f "in the phase ~a~a~a"
            (%state-variable model 'phase) (if (null? variables) "" ", with ") (string-join variables ", "))))

;; The functions of a diagram report their faults through those below. The note tells `check-proper` the kind.
(define (%diagram-fault kind clause message)
  (%set-note! (this-model) 'fault (list kind clause))
  (%error-at (%position clause) message))

(define (%overlap rivals first-index second-index)
  (let* ((a (list-ref rivals first-index))
         (b (list-ref rivals second-index))
         (condition (%broken-condition a b)))
    (%diagram-fault (string->symbol (string-downcase condition)) (%part b 'clause)
                    (format #f "~a is not proper (~a): ~a, both of these apply:~a"
                            (%model-path (this-model)) condition (%state-in-words (this-model)) (%both-clauses a b)))))

(define (%broken-invariant clause)
  (%diagram-fault 'invariant clause
                  (format #f "~a breaks the invariant ~a ~a"
                          (%model-path (this-model)) (%brief (cadr clause)) (%state-in-words (this-model)))))

(define (%no-timeout clause)
  (%diagram-fault 'timeout clause
                  (format #f "~a is due ~a, but no timeout applies"
                          (%model-path (this-model)) (%state-in-words (this-model)))))

(define (%wrong-type role name form value)
  (%diagram-fault 'type name (%type-complaint (this-model) role name (%type form #f) value)))

(define (%unknown-phase phase)
  (%diagram-fault 'phase #f (%phase-complaint (this-model) phase)))
