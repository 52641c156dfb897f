;;; Initialization

;; Answers are a list of (name value), or a procedure of a model, which sets its state or returns such a list.

;;> (send atomic-models initial-state [answers])
;;> Sets state variables from `((variable value) ...)`, where `(e n)` is the elapsed time, or else asks for each.
(define-method (atomic-models initial-state) answers
  (%take-answers! self (if (pair? answers) (car answers) (%ask-state self))))

;;> (send coupled-models initial-state [answers])
;;> Initializes each child. An answer is `(child-name answers)`, or `(variable value)` for all that have the variable.
(define-method (coupled-models initial-state) answers
  (cond ((null? answers)
         (%need-terminal self 'initial-state "'((variable value) ...)")
         (for-each (lambda (child) (send child initial-state)) children))
        ((procedure? (car answers)) (for-each (lambda (child) (%take-answers! child (car answers))) children))
        (else (%take-answers! self (car answers)))))

;;> (send kernel-models initial-state [method] [answer ...])
;;> Applies `init-one`, `init-all` or `init-new`, and asks which unless it is named. A list of answers alone means
;;> `init-one`, and a procedure `init-all`.
(define-method (kernel-models initial-state) answers
  (cond ((null? answers)
         (%need-terminal self 'initial-state "'((variable value) ...)")
         (let* ((init-cell? (and (not parent) (eq? name 'init-cell)))
                (choices (if init-cell? '(init-one init-all) '(init-one init-all init-new)))
                (method (%ask-choice self "method" choices 'init-one)))
           (%send self method)
           (when (eq? method 'init-new) (send self initial-state))))
        ((memq (car answers) '(init-one init-all init-new)) (apply %send self answers))
        ((procedure? (car answers)) (send self init-all (car answers)))
        (else (apply %send self 'init-one answers))))

;;> (send kernel-models init-one [member] [answers])
;;> Initializes one member, the first unless one is given, and copies its state and elapsed time to all the others.
(define-method (kernel-models init-one) arguments
  (let* ((chosen? (and (pair? arguments) (or (%is-a? (car arguments) models) (symbol? (car arguments)))))
         (answers (if chosen? (cdr arguments) arguments)))
    (%need-members self)
    (when (null? answers) (%need-terminal self 'init-one "'((variable value) ...)"))
    (let ((member (cond (chosen? (%chosen-member self (car arguments)))
                        ((pair? answers) (%member self 0))
                        (else (%ask-until-accepted self "representative member" (%model-name (%member self 0)) '()
                                                   (lambda (answer) (%chosen-member self answer)))))))
      (apply %send member 'initial-state answers)
      (%spread-state! self member)
      (when (%rule-model? member)
        (send self tell-atomic-children-their-names)))))

;;> (send kernel-models init-all [answers])
;;> Initializes each member on its own. A procedure of the member may set its state, or return `((variable value) ...)`.
(define-method (kernel-models init-all) answers
  (%need-members self)
  (when (null? answers) (%need-terminal self 'init-all "(lambda (member) ...)"))
  (for-each (lambda (member) (if (pair? answers) (%take-answers! member (car answers)) (send member initial-state)))
            children))

;;> (send kernel-models init-new [stem size] ['setting value] ...)
;;> Replaces the members as `make-members` does, and returns the model. The settings are `out-in-coup`, `ext-coup`,
;;> `num-infl`, `infl-origin`, `structure` and `wrap`, and `init-cell`, the answers for a kernel model as the init-cell.
(define-method (kernel-models init-new) answers
  (%renew! self (if (pair? answers) answers (%ask-renewal self name)))
  self)

(define %renewable-settings '(ext-coup num-infl infl-origin structure wrap out-in-coup))

(define (%renew! model answers)
  (unless (and (list? answers) (>= (length answers) 2))
    (error 'init-new "expected the stem of the names and a size, such as 'w 8, but got" answers))
  (%options 'init-new (cons 'init-cell %renewable-settings) (cddr answers))
  (let next ((rest (cddr answers)) (settings '()) (old-cell (%peek-init-cell model)) (new-cell #f))
    (cond ((null? rest)
           (when new-cell (%set-init-cell! model new-cell))
           (guard (failure (#t (when new-cell (%set-init-cell! model old-cell)) (raise failure)))
             (%resize! model (car answers) (cadr answers) settings)))
          ((not (eq? (car rest) 'init-cell))
           (next (cddr rest) (cons* (car rest) (cadr rest) settings) old-cell new-cell))
          ((%is-a? old-cell kernel-models)
           (let ((cell (%copy-model old-cell 'init-cell)))
             (%renew! cell (cadr rest))
             (next (cddr rest) settings old-cell cell)))
          (else (error 'init-new "there are answers for the init-cell, but it is no kernel model:" old-cell)))))

;; The setting that the size of a hypercube or a cell space is.
(define (%size-setting model)
  (cond ((%is-a? model hypercube-models) 'dimension) ((%is-a? model cellular-models) 'box) (else #f)))

(define (%resize! model stem size settings)
  (cond ((%tree-model? model) (%resize-tree! model stem size settings))
        ((null? settings) (send model make-members stem size))
        ((%size-setting model) (apply %replace-members! model stem 0 (%size-setting model) size settings))
        (else (apply %replace-members! model stem size settings))))

(define (%need-members model)
  (when (= (%member-count model) 0)
    (error (format #f "~a has no members to initialize: make them first" (%model-name model)))))

(define (%chosen-member model choice)
  (let ((member (if (symbol? choice) (%child-named model choice) choice)))
    (if (and (%is-a? member models) (%has-child? model member) (not (eq? member (%controller model))))
        member
        (error (format #f "~a has no member" (%model-name model)) choice))))

;; Answers from a script

(define (%answer-list? answers)
  (and (list? answers)
       (every (lambda (answer) (and (list? answer) (= (length answer) 2) (symbol? (car answer)))) answers)))

;; All names are checked before anything is set.
(define (%take-answers! model answers)
  (if (procedure? answers)
      (let ((returned (answers model)))
        (when (%answer-list? returned) (%take-answers! model returned)))
      (for-each (lambda (change) (change)) (%planned-changes model answers))))

;; A list of thunks.
(define (%planned-changes model answers)
  (unless (%answer-list? answers)
    (error "expected answers such as ((variable value) ...), but got" answers))
  (append-map (lambda (answer)
                (let ((child (and (%is-a? model coupled-models) (%child-named model (car answer)))))
                  (if (and child (%answer-list? (cadr answer)))
                      (%planned-changes child (cadr answer))
                      (%planned-setting model (car answer) (cadr answer)))))
              answers))

(define (%planned-setting model variable value)
  (define (variables-of atomic) (%record-fields (%state atomic)))
  (let* ((atomics (filter (lambda (part) (%is-a? part atomic-models)) (%preorder model)))
         (holders (filter (lambda (atomic) (memq variable (variables-of atomic))) atomics)))
    (cond ((pair? holders)
           (map (lambda (atomic) (lambda () (send atomic set-sv variable (%duplicate-value value)))) holders))
          ((eq? variable 'e)
           (%check-elapsed value)
           (map (lambda (atomic) (lambda () (send atomic set-e value))) atomics))
          (else (error (format #f "~a has no state variable ~a~a" (%model-path model) variable
                               (%suggestion variable (append-map variables-of atomics))))))))

(define (%check-elapsed value)
  (if (and (number? value) (<= 0 value) (< value +inf.0))
      value
      (error "an elapsed time must be a finite number, 0 or more, but is" value)))
