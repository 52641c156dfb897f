;;; Table models

;; Saved states know a model by the text of its functions, so these only pass on a message, and never change.

;;> Atomic models that follow the rows of a relation, `stab`, and can plan the inputs that reach a goal, in `gtab`.
(define-class table-models
  (mixins atomic-models)
  (instvars (ind-vars '(stab gtab window))
            (ext-transfn (lambda (s e x) (send (this-model) follow-input (content-port x))))
            (int-transfn (lambda (s) (send (this-model) follow-timeout)))
            (outputfn (lambda (s) (send (this-model) look-up-output)))))

;;> An empty relation of transitions. A row is `(state input next-state out ta next-ta next-wind)`, and the input `()`
;;> marks an internal transition.
(define (make-stab) (relation '(state input next-state out ta next-ta next-wind)))

;;> An empty relation for plans. A row is `(goal state input total)`: the input to give, and the time to the goal.
(define (make-gtab) (relation '(goal state input total)))

;; The relation in a state variable, which is made if the variable is ().
(define (%relation-in model variable)
  (when (null? (%state-variable model variable))
    (%record-set! (%state model) variable (if (eq? variable 'stab) (make-stab) (make-gtab))))
  (%state-variable model variable))

;; The first row that starts with these two fields, or #f.
(define (%row-for relation first second)
  (find (lambda (row) (and (equal? (car row) first) (%period-equal? (cadr row) second))) (get-tuples relation)))

(define (%transition-for model input)
  (%row-for (%relation-in model 'stab) (%state-variable model 'phase) input))

(define (%follow! row)
  (receive (state input next-state out ta next-ta next-window) (apply values row)
    (if (or (memv next-ta '(inf +inf.0)) (memq next-window '(() #f)))
        (passivate-in next-state)
        (hold-in next-state next-ta next-window))))

;;> The external transition: follows the row for the phase and this port, or else continues.
(define-method (table-models follow-input) (port)
  (cond ((%transition-for self port) => %follow!)
        (else (continue))))

;;> The internal transition: follows the row for the phase and `()`, if there is one.
(define-method (table-models follow-timeout) ()
  (cond ((%transition-for self '()) => %follow!)))

;;> The output: the port of the internal row, with the value `()`.
(define-method (table-models look-up-output) ()
  (let ((row (%transition-for self '())))
    (make-content 'port (if row (fourth row) '()))))

;;> Adds a row to `stab`.
(define-method (table-models assert) (row) (assert-rel (%relation-in self 'stab) row))

;;> Fills `gtab` with the quickest ways to the goal, as far back as the initial states.
(define-method (table-models plan) (initial-states goal)
  (make-plan (%relation-in self 'stab) (%relation-in self 'gtab) initial-states goal))

;;> Injects the input that `gtab` has for the goal and the present phase, and returns it. `()` follows the internal row.
(define-method (table-models input?) (goal)
  (let* ((row (%row-for (%relation-in self 'gtab) goal (%state-variable self 'phase)))
         (input (if row (third row) '())))
    (if (memq input '(() #f)) (send self int-transition) (send self inject input '() 0))
    input))

;;> Prints `gtab`, waits for Enter at a terminal, and prints `stab`.
(define-method (table-models show-tuples) ()
  (for-each writeln (get-tuples (%relation-in self 'gtab)))
  (%ask "Press Enter for stab. " '())
  (for-each writeln (get-tuples (%relation-in self 'stab))))

;;> Fills `gtab` from `stab`, backwards from the goal and breadth first. An input takes no time.
(define (make-plan stab gtab initial-states goal)
  (define waiting (make-queue))
  (define (entry-of state) (%row-for gtab goal state))
  ;; Goes over the rows that lead to the state. A gain spreads only to the states that have entries.
  (define (expand! state reaches-new-states?)
    (let ((total (cond ((entry-of state) => fourth) (else 0))))
      (for-each (lambda (row)
                  (let ((entry (list goal (first row) (second row) (+ total (%time-of-row row))))
                        (known (entry-of (first row))))
                    (cond ((and (not known) reaches-new-states?)
                           (assert-rel gtab entry)
                           (enqueue! waiting (first row)))
                          ((and known (< (fourth entry) (fourth known)))
                           (retract gtab known)
                           (assert-rel gtab entry)
                           (expand! (first row) #f)))))
                (filter (lambda (row) (equal? (third row) state)) (get-tuples stab)))))
  (%check-list initial-states 'make-plan)
  (unless (= (length (get-attributes gtab)) 4)
    (error 'make-plan "expected a relation from make-gtab, but got" gtab))
  (expand! goal #t)
  (do () ((queue-empty? waiting))
    (let ((state (dequeue! waiting)))
      (unless (member state initial-states)
        (expand! state #t)))))

(define (%time-of-row row)
  (let ((time (if (memq (second row) '(() #f)) (fifth row) 0)))
    (unless (or (eq? time 'inf) (and (number? time) (>= time 0)))
      (error 'make-plan "the ta of an internal row must be a time from 0 up, unlike that of" row))
    time))
