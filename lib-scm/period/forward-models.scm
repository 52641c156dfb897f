;;; Forward models

;; Saved states know a model by the text of its functions, so these only pass on a message, and never change.

;;> Atomic models that interpret rules from `make-activity`: `ext-activities` for an input, and `int-activities` after
;;> an action's time has passed. Set `interpreter-phase` to `test-condition` to start.
(define-class forward-models
  (mixins atomic-models)
  (instvars (ind-vars '(interpreter-phase ext-activities int-activities before-output-buffer after-output-buffer
                        action-buffer saved-sigma name %e %x %origin-of-rule))
            (ext-transfn (lambda (s e x) (send (this-model) interpret-input e x)))
            (int-transfn (lambda (s) (send (this-model) interpret-timeout)))
            (outputfn (lambda (s) (send (this-model) interpret-output)))))

;; Copies keep the property, by which `modify` finds them.
(%set-allocator! forward-models (lambda (class given)
                                  (let ((model (%make-atomic class (%given-name class given) #f)))
                                    (%set-property! model 'rules-of (%model-name model))
                                    model)))

(define %state-interpreter-phase (%make-accessor 'state-interpreter-phase 'state 'interpreter-phase))
(define %state-ext-activities (%make-accessor 'state-ext-activities 'state 'ext-activities))
(define %state-int-activities (%make-accessor 'state-int-activities 'state 'int-activities))
(define %state-before-output-buffer (%make-accessor 'state-before-output-buffer 'state 'before-output-buffer))
(define %state-after-output-buffer (%make-accessor 'state-after-output-buffer 'state 'after-output-buffer))
(define %state-action-buffer (%make-accessor 'state-action-buffer 'state 'action-buffer))
(define %state-saved-sigma (%make-accessor 'state-saved-sigma 'state 'saved-sigma))
(define %state-origin-of-rule (%make-accessor 'state-origin-of-rule 'state '%origin-of-rule))

;;;; Rules

;; The origin, user or period, says whether the forms are in the dialect.
(define %activity (%make-prototype 'activity '(condition action before-output after-output origin)))
(define %activity-origin (%make-accessor 'activity-origin 'activity 'origin))

;;> (make-activity 'condition form 'action form 'before-output form 'after-output form)
;;> A rule. Each field is a quoted form, which is evaluated in the model, and sees `s`, `e` and `x`. One that is left
;;> out is `()`.
(define (make-activity . fields) (%make-activity fields 'user))

(define (%period-make-activity . fields) (%make-activity fields 'period))

(define (%make-activity fields origin)
  (let ((field (%options 'make-activity '(condition action before-output after-output) fields)))
    (define (form name) (or (field name) '()))
    (%make-record %activity (form 'condition) (form 'action) (form 'before-output) (form 'after-output) origin)))

;;> Whether the value is a rule.
(define (activity? value) (%record-of? %activity value))

;;> The form that says whether a rule fires.
(define activity-condition (%make-accessor 'activity-condition 'activity 'condition))

;;> The form that changes the state.
(define activity-action (%make-accessor 'activity-action 'activity 'action))

;;> The form for the output before the action.
(define activity-before-output (%make-accessor 'activity-before-output 'activity 'before-output))

;;> The form for the output when the action's time has passed.
(define activity-after-output (%make-accessor 'activity-after-output 'activity 'after-output))

;;;; The interpreter

;;> The external transition: fires the first external rule that fits, unless the model cannot take input now.
(define-method (forward-models interpret-input) (e x)
  (let ((s (%state self)))
    (set! (%state-saved-sigma s) (state-sigma s))
    (set! (%state-e s) e)
    (set! (%state-x s) x)
    (when (memq (%state-interpreter-phase s) '(test-condition doing))
      (%fire! self s (%state-ext-activities s)))))

;;> The internal transition.
(define-method (forward-models interpret-timeout) ()
  (let ((s (%state self)))
    (case (%state-interpreter-phase s)
      ((test-condition) (%fire! self s (%state-int-activities s)))
      ((before-sending) (%act! self s (%state-action-buffer s)))
      ((doing) (%interpret-next! s 'test-condition 0))
      (else (%interpret-next! s 'passive 'inf)))))

;;> The output.
(define-method (forward-models interpret-output) ()
  (let ((s (%state self)))
    (case (%state-interpreter-phase s)
      ((before-sending) (%state-before-output-buffer s))
      ((doing) (%evaluate-in-rule self s (%state-after-output-buffer s)))
      (else '()))))

(define (%interpret-next! s interpreter-phase sigma)
  (set! (%state-interpreter-phase s) interpreter-phase)
  (set! (state-sigma s) sigma))

(define (%fire! model s rules)
  (let ((rule (find (lambda (rule) (%condition-holds? model s rule)) rules)))
    (set! (%state-after-output-buffer s) (if rule (activity-after-output rule) '()))
    (if rule
        (let ((output (%evaluate-in-rule model s (activity-before-output rule))))
          (cond ((memq output (list '() #f (if #f #f))) (%act! model s (activity-action rule)))
                (else (set! (%state-before-output-buffer s) output)
                      (set! (%state-action-buffer s) (activity-action rule))
                      (%interpret-next! s 'before-sending 0))))
        (%interpret-next! s 'passive 'inf))))

(define (%condition-holds? model s rule)
  (set! (%state-origin-of-rule s) (%activity-origin rule))
  (and (not (null? (activity-condition rule)))
       (let ((value (%evaluate-in-rule model s (activity-condition rule))))
         (if (and (null? value) (eq? (%activity-origin rule) 'period)) #f value))))

;; An action that has waited for its output can still take the elapsed time off with (continue).
(define (%act! model s action)
  (set! (state-sigma s) (%state-saved-sigma s))
  (%set-elapsed! (%latest-elapsed s))
  (%evaluate-in-rule model s action)
  (set! (%state-interpreter-phase s) 'doing))

;; By (origin . form), so that a form is compiled once for all the models that have it.
(define %compiled-forms (make-hash-table))
(define %most-compiled-forms 10000)

(define (%evaluate-in-rule model s form)
  (if (null? form)
      '()
      (let ((key (cons (if (eq? (%state-origin-of-rule s) 'period) 'period 'user) form)))
        ((or (hash-table-ref/default %compiled-forms key #f) (%compile-rule-form! key))
         model s (%latest-elapsed s) (%latest-content s)))))

(define (%compile-rule-form! key)
  (let ((procedure (%method-from-form '(s e x) (cdr key) (car key))))
    (when (>= (hash-table-size %compiled-forms) %most-compiled-forms)
      (set! %compiled-forms (make-hash-table)))
    (hash-table-set! %compiled-forms (%duplicate-value key) procedure)
    procedure))

;;;; Messages

(define (%checked-rules who rules)
  (unless (and (list? rules) (every activity? rules))
    (error who "expected a list of rules from make-activity, but got" rules))
  rules)

;;> Replaces the external rules.
(define-method (forward-models set-ext-activities) (rules)
  (send self set-sv 'ext-activities (%checked-rules 'set-ext-activities rules)))

;;> Replaces the internal rules.
(define-method (forward-models set-int-activities) (rules)
  (send self set-sv 'int-activities (%checked-rules 'set-int-activities rules)))

;;> Adds external rules at the end.
(define-method (forward-models add-ext-activities) (rules)
  (send self set-ext-activities (append (%state-ext-activities (%state self)) (%checked-rules 'add-ext-activities rules))))

;;> Adds internal rules at the end.
(define-method (forward-models add-int-activities) (rules)
  (send self set-int-activities (append (%state-int-activities (%state self)) (%checked-rules 'add-int-activities rules))))

;;> Adds the variables that only the other model has, with their values, and its rules after this one's. Takes its
;;> phase, sigma and interpreter phase where this one's are `()`.
(define-method (forward-models inherit-from) (other)
  (unless (%is-a? other forward-models)
    (error 'inherit-from "expected a forward model, but got" other))
  (let* ((theirs (%duplicate-value (%state other)))
         (own-variables (%record-fields (%state self)))
         (lacking (remove (lambda (variable) (memq variable own-variables)) (%record-fields theirs)))
         (unset (filter (lambda (variable) (null? (%state-variable self variable))) '(sigma phase interpreter-phase))))
    (%add-variables! self lacking)
    (for-each (lambda (variable) (send self set-sv variable (%record-ref theirs variable))) (append lacking unset))
    (send self add-ext-activities (%state-ext-activities theirs))
    (send self add-int-activities (%state-int-activities theirs))
    (send self get-your-name)))

;;> Takes the variables of another model and a duplicate of its state, but stores its own name in `name`.
(define-method (forward-models copy-state) (other)
  (%name-variables! self (%record-fields (%state other)))
  (%copy-states! self other)
  (send self get-your-name))

;;> As for any model, and the copy has its own name in `name`.
(define-method (forward-models copy) (new-name)
  (let ((copy ((%find-method models 'copy) self new-name)))
    (send copy get-your-name)
    copy))

;;> Does nothing: it switched on the model's window.
(define-method (forward-models set-display) () (if #f #f))

;;> Loads `NAME.m` again, from the model base, and gives the rules that it defines to the model and its copies. The
;;> rules that a copy has added or inherited follow them.
(define-method (forward-models modify) ()
  (let* ((original-name (%rule-model? self))
         (original (let ((named (name->entity original-name))) (if (%is-a? named forward-models) named self)))
         (copies (filter (lambda (model) (eq? (%rule-model? model) original-name))
                         (%with-all-parts (cons self (%entities-of models))))))
    (%load-file (%locate (symbol-append original-name ".m") (list (%model-base))))
    (let ((reloaded (name->entity original-name)))
      (unless (%is-a? reloaded forward-models)
        (error 'modify (format #f "~a.m defines no forward model named" original-name) original-name))
      (for-each (lambda (variable)
                  (%replace-rules! copies variable (%state-variable original variable) (%state-variable reloaded variable)))
                '(ext-activities int-activities)))))

(define (%replace-rules! models variable old new)
  (for-each (lambda (model)
              (let ((added (remove (lambda (rule) (member rule old)) (%state-variable model variable))))
                (send model set-sv variable (append (%duplicate-value new) added))))
            models))

;; The models, their components and their init-cells, each once.
(define (%with-all-parts models)
  (let* ((parts (delete-duplicates (append-map %preorder models)))
         (cells (filter-map (lambda (part) (and (%is-a? part kernel-models) (send part get-init-cell))) parts)))
    (if (null? cells) parts (append parts (%with-all-parts cells)))))

;;;; Inheritance in transform

;; For a leaf such as special_general: a copy of the first model, which inherits from each of the others that it does
;; not have the rules of yet.
(define (%inheriting-copy name first others)
  (let ((copy (%copy-model first name)))
    (define (has-first-rule-of? other variable)
      (let ((rules (%state-variable other variable)))
        (and (pair? rules) (member (car rules) (%state-variable copy variable)))))
    (for-each (lambda (other)
                (unless (or (has-first-rule-of? other 'ext-activities) (has-first-rule-of? other 'int-activities))
                  (send copy inherit-from other)))
              others)
    copy))
