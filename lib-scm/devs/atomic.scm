;;; Atomic models

;;> The port of a content.
(define content-port (%make-accessor 'content-port 'content 'port))

;;> The value of a content.
(define content-value (%make-accessor 'content-value 'content 'value))

;;> The time that a state lasts.
(define state-sigma (%make-accessor 'state-sigma 'state 'sigma))

;;> The phase of a state.
(define state-phase (%make-accessor 'state-phase 'state 'phase))

;;> Models with a state and the functions of classic DEVS: `ext-transfn` of `(s e x)`, and `int-transfn`, `outputfn` and
;;> `time-advancefn` of `(s)`. Each has a getter and a setter, such as `set-outputfn`. A subclass may give
;;> them in its `instvars`, and as `ind-vars` the state variables that all its models have.
(define-class atomic-models
  (mixins models)
  (instvars (ind-vars (%computed %users-state-variables (lambda (model names) (%set-ind-vars! model names))))
            (s (%computed %shared-state %set-state!))
            (ext-transfn (%computed (%function-getter 'ext-transfn) (%function-setter 'ext-transfn)))
            (int-transfn (%computed (%function-getter 'int-transfn) (%function-setter 'int-transfn)))
            (outputfn (%computed (%function-getter 'outputfn) (%function-setter 'outputfn)))
            (time-advancefn (%computed (%function-getter 'time-advancefn) (%function-setter 'time-advancefn))))
  (options gettable-variables settable-variables))

(%set-allocator! atomic-models (lambda (class given) (%make-atomic class (%given-name class given) #f)))

;;> Atomic models of Parallel DEVS. The external function takes a list of contents, and `confluentfn`, of `(s xs)` or
;;> `(s e xs)`, takes input that arrives when the model is due.
(define-class parallel-models
  (mixins atomic-models)
  (instvars (confluentfn (%computed (%function-getter 'confluentfn) (%function-setter 'confluentfn))))
  (options gettable-variables settable-variables))

(%set-allocator! parallel-models (lambda (class given) (%make-atomic class (%given-name class given) #t)))

;; The clauses of a model from define-processes, as processes/parse.scm gives them, or #f.
(define (%process-definition model) (%property model 'processes #f))

;; The unit of a model from make-fmu, as units/model.scm gives it, or #f.
(define (%fmu-of model) (%property model 'fmu #f))

;;> Names the state variables beside `sigma` and `phase`, and defines `state-V` for each. In the dialect it adds to those
;;> that the model has.
(define-method (atomic-models def-state) (variables)
  (if (%called-from-dialect?) (%add-variables! self variables) (%name-variables! self variables)))

;;> Takes the values of a state from `make-state`. A variable that it leaves out becomes `()`.
(define-method (atomic-models set-s) (state)
  (cond ((%has-notation? self) (%set-diagram-state! self state))
        (else (when (%called-from-dialect?) (%adopt-variables! self state))
              (%set-state! self state))))

;;> The value of a state variable.
(define-method (atomic-models get-sv) (variable)
  (cond ((%changed-namesake self variable) => (lambda (copy) (%warn-never-ran self variable copy))))
  (cond ((%fmu-of self) (%fmu-variable self variable))
        ((and (eq? variable 'sigma) (%sigma-pending? self)) (send self time-advance?))
        (else (%value-for-user self variable (%state-variable self variable)))))

;;> Sets a state variable.
(define-method (atomic-models set-sv) (variable value)
  (cond ((%property self 'diagram #f) (%set-diagram-variable! self variable value))
        ((%process-definition self) (%set-process-variable! self variable value))
        ((%fmu-of self) (%set-fmu-variable! self variable value))
        (else (%set-state-variable! self variable value))))

;;> The values of the state variables in a list.
(define-method (atomic-models get-vals) (variables)
  (%check-list variables 'get-vals)
  (map (lambda (variable) (send self get-sv variable)) variables))

;;> Sets several state variables, given as `((variable value) ...)`.
(define-method (atomic-models set-pairs) (pairs)
  (%check-list pairs 'set-pairs)
  (for-each (lambda (pair)
              (unless (and (list? pair) (= (length pair) 2))
                (error 'set-pairs "expected (variable value), but got" pair))
              (unless (%fmu-of self)
                (%state-variable self (car pair))))
            pairs)
  (for-each (lambda (pair) (send self set-sv (car pair) (cadr pair))) pairs))

;;> Makes the model start its next run with this much of its time advance gone. `ext-transition` uses it too.
(define-method (atomic-models set-e) (elapsed)
  (%set-initial-elapsed! self elapsed)
  (%set-note! self 'e elapsed))

;;> The elapsed time that `set-e` or `inject` last gave.
(define-method (atomic-models get-e) () (%note self 'e (%initial-elapsed self)))

;;> Sets the content that `ext-transition` delivers.
(define-method (atomic-models set-x) (content)
  (unless (content? content)
    (error 'set-x "expected a content, but got" content))
  (%set-note! self 'x content))

;;> The content that `set-x` or `inject` last gave, or `#f`.
(define-method (atomic-models get-x) () (%note self 'x #f))

;;> (send atomic-models inject port value [e])
;;> Makes an external transition by hand, after an elapsed time of 0 unless one is given. Returns the state.
(define-method (atomic-models inject) (port value . elapsed)
  (when (%property self 'inports #f)
    (%check-input self port value))
  (send self set-x (make-content 'port port 'value value))
  (%set-note! self 'e (if (pair? elapsed) (car elapsed) 0))
  (send self ext-transition))

;;> Repeats the last input that was given by hand. Returns the state.
(define-method (atomic-models ext-transition) ()
  (let ((x (or (send self get-x) (error "there is no input to repeat: use inject first, on" self))))
    (when (%property self 'diagram #f)
      (%forget-chosen-timeout! self))
    (%external-transition! self (content-port x) (content-value x) (send self get-e))))

;;> Makes an internal transition by hand. Returns the state.
(define-method (atomic-models int-transition) ()
  (%settle-sigma! self)
  (%internal-transition! self))

;;> Runs the output function, and returns its content or contents.
(define-method (atomic-models output?) ()
  (%settle-sigma! self)
  (%output self))

;;> The time advance of the present state. Asking draws nothing from the random streams of a run.
(define-method (atomic-models time-advance?) ()
  (if (%sigma-pending? self) (%pending-time-advance self) (%ask-time-advance self)))

;; Whether it is a forward model. Asking does not load that class.
(define (%rule-model? model) (%property model 'rules-of #f))
