;;; Properness and the state graph

;;> (send atomic-models check-proper [limit])
;;> Explores the states that a phase diagram can reach from its present one, up to the limit or 1000. Returns a list of
;;> `(kind message events)`, with one entry for each fault found, and warns if the search was cut short.
(define-method (atomic-models check-proper) limit
  (%part (%explore self 'check-proper limit) 'violations))

;;> (send atomic-models devs-graph [limit])
;;> The states that a phase diagram can reach from its present one, up to the limit or 1000, and the events between
;;> them: `(devs-graph (name . name) (complete . boolean) (states state ...) (edges edge ...))`. A state is
;;> `(number phase sigma ((variable value) ...))`, and an edge is `(from to event)`.
(define-method (atomic-models devs-graph) limit
  (let ((found (%explore self 'devs-graph limit)))
    (cons* 'devs-graph (cons 'name name) (map (lambda (key) (assq key found)) '(complete states edges)))))

;;> Whether the value is a result of `devs-graph`.
(define (devs-graph? value)
  (and (pair? value) (eq? (car value) 'devs-graph) (list? value) (every pair? (cdr value))
       (equal? (map car (cdr value)) '(name complete states edges))))

;; With continuous variables, each state costs a look ahead.
(define (%state-limit model) (if (%has-flow? (%state model)) 100 1000))

(define (%explore model who arguments)
  (let ((limit (if (pair? arguments) (car arguments) (%state-limit model))))
    (unless (and (exact-integer? limit) (> limit 0) (<= (length arguments) 1))
      (error who "expected a number of states, above 0, as the limit, but got" limit))
    (unless (send model get-diagram)
      (error who "this needs a model with a phase diagram, from define-atomic, but got" model))
    (let ((found (%leaving-no-trace (lambda () (%search model limit)))))
      (unless (%part found 'complete)
        (%warn (format #f "~a stopped at its limit of ~a states; ~a has more" who limit (%model-name model))))
      (%warn-of-failures who model found)
      found)))

(define (%warn-of-failures who model found)
  (let ((failures (%part found 'failures)))
    (when (pair? failures)
      (%warn (format #f "~a left out ~a of the transitions of ~a, which ended in errors; the first, after ~a: ~a"
                     who (length failures) (%model-name model) (%brief (caar failures)) (cdar failures))))))

;; What the actions print or record is dropped. The random streams and the gensyms that all models share are put back.
(define (%leaving-no-trace thunk)
  (let* ((streams (iota 100 1))
         (seeds (map randgt streams))
         (gensyms (%gensym-count))
         (was-muted #f)
         (result #f))
    (dynamic-wind (lambda () (set! was-muted (%mute-results! #t)))
                  (lambda () (with-output-to-string (lambda () (set! result (thunk)))))
                  (lambda ()
                    (%mute-results! was-muted)
                    (%set-gensym-count! gensyms)
                    (for-each randst seeds streams)))
    result))

;; A state that the search has reached. `model` is a copy in that state, `events` led to it, the latest first, and
;; `is-guess` says that one of them had a value that the model may never really get.
(define-structure %reached number model events is-guess)

;; Breadth first, so that each violation comes with a shortest way to it. It runs the model's real functions, on a copy.
(define (%search model limit)
  (define diagram (send model get-diagram))
  (define worker (%copy-model model (%model-name model)))
  (define inputs-of (%input-sampler model))
  (define attempts (if (%guards-draw? diagram) 16 1))
  (define states (make-hash-table))
  (define edges (make-hash-table))
  (define violations (make-hash-table))
  (define waiting (make-queue))
  (define failures '())
  (define is-complete #t)

  (define (report! key kind message events)
    (unless (hash-table-exists? violations key)
      (hash-table-set! violations key (list kind message (reverse events)))))

  ;; Whether the step went without an error. (events) gives those so far, the step's own included.
  (define (succeeds? step events is-guess)
    (%set-note! worker 'fault #f)
    (guard (raised (#t (let ((fault (%note worker 'fault #f))
                             (message (if (error? raised) (condition/report-string raised) (%brief raised))))
                         (cond ((and fault (not (and is-guess (eq? (car fault) 'type))))
                                (report! fault (car fault) message (events)))
                               ((not is-guess) (set! failures (cons (cons (reverse (events)) message) failures))))
                         #f)))
      (step)
      (%time-advance worker)
      #t))

  ;; The worker's state, or #f if it is new and there is no room for it.
  (define (reach! events is-guess)
    (let* ((copy (%copy-model worker (%model-name worker)))
           (key (%state-key copy)))
      (cond ((hash-table-ref/default states key #f))
            ((= (hash-table-size states) limit) (set! is-complete #f) #f)
            (else (let ((state (make-%reached 'number (hash-table-size states) 'model copy
                                              'events events 'is-guess is-guess)))
                    (hash-table-set! states key state)
                    (enqueue! waiting state)
                    (for-each (lambda (fault) (report! (car fault) (caar fault) (cdr fault) events))
                              (%invariant-faults worker))
                    state)))))

  (define (add-edge! from to event)
    (hash-table-set! edges (list (%reached-number from) (%reached-number to) event) #t))

  (define (try-timeout! from)
    (define event '(timeout))
    (define (events) (cons event (%reached-events from)))
    (define (step)
      (set! event (cons 'timeout (%outputs-as-data (%output worker))))
      (%internal-transition! worker))
    (%copy-states! worker (%reached-model from))
    (let ((to (and (succeeds? step events (%reached-is-guess from)) (reach! (events) (%reached-is-guess from)))))
      (when to (add-edge! from to event))))

  (define (try-input! from port value elapsed is-guess)
    (define event `(on ,port ,value ,@(if (zero? elapsed) '() (list elapsed))))
    (define (events) (cons event (%reached-events from)))
    (%copy-states! worker (%reached-model from))
    ;; Outputs that wait for a timeout which is due would pile up without end, each time in a new state.
    (unless (null? (%waiting-outputs (%state worker)))
      (%set-state-variable! worker '%outbox '()))
    (let* ((is-guess (or is-guess (%reached-is-guess from)))
           (to (and (succeeds? (lambda () (%external-transition! worker port value elapsed)) events is-guess)
                    (reach! (events) is-guess))))
      (when (and to (not (and (eq? to from) (%ignores? worker port value))))
        (add-edge! from to event))))

  ;; A mere copy of a model at its start would start anew.
  (%copy-states! worker model)
  (%forget-chosen-timeout! worker)
  (when (succeeds? (lambda () #t) (lambda () '()) #f)
    (reach! '() #f))
  (do () ((queue-empty? waiting))
    (let ((from (dequeue! waiting)))
      (do ((attempt 0 (+ attempt 1))) ((= attempt attempts))
        (when (%scheduled? (%reached-model from))
          (try-timeout! from))
        ;; Input during an output step has the effect that it has after the step.
        (unless (%suspended-sigma (%state (%reached-model from)))
          (for-each (lambda (input) (apply try-input! from input)) (inputs-of (%reached-model from)))))))
  `((complete . ,is-complete)
    (states ,@(map %state-as-data (hash-table-values states)))
    (edges ,@(hash-table-keys edges))
    (violations ,@(hash-table-values violations))
    (failures ,@(reverse failures))))

(define (%scheduled? model) (< (%state-variable model 'sigma) +inf.0))

(define (%present-phase model) (%phase-named (send model get-diagram) (%state-variable model 'phase)))

;; The time from the last goto to the last event, or #f if the diagram does not count it.
(define (%counted-elapsed model)
  (and (memq '%elapsed (%record-fields (%state model))) (%time-sum (%state-variable model '%elapsed) 0)))

;; Equal for two states that behave alike. Sigma is left out, since it may be a random draw.
(define (%state-key model)
  (define (comparable value)
    (cond ((queue? value) (vector (queue->list value)))
          ((hash-table? value) (vector (hash-table->alist value)))
          (else value)))
  (vector (map (lambda (variable) (comparable (cadr variable))) (%diagram-variables model))
          (%state-variable model 'phase) (%scheduled? model) (%counted-elapsed model)
          (%waiting-outputs (%state model))
          (cond ((%suspended-sigma (%state model)) => (lambda (sigma) (if (eq? sigma 'inf) 'passive 'scheduled)))
                (else #f))))

(define (%state-as-data state)
  (let ((model (%reached-model state)))
    (list (%reached-number state) (%state-variable model 'phase) (%state-variable model 'sigma)
          (%diagram-variables model))))

(define (%outputs-as-data output)
  (filter-map (lambda (content)
                (and (symbol? (content-port content)) (list (content-port content) (content-value content))))
              (if (list? output) output (list output))))

;; For an input that left the state as it was: whether no edge took it. An edge with a goto shows in the schedule.
(define (%ignores? model port value)
  (and (every %guarded? (%inputs-in (send model get-diagram) (%present-phase model) port))
       (guard (raised (#t #f))
         (%set-state-variable! model 'sigma +inf.0)
         (%external-transition! model port value 0)
         (eqv? (%state-variable model 'sigma) +inf.0))))

;; Each is ((kind phase ...) . message). A run checks the invariants after a transition, but not at its start.
(define (%invariant-faults model)
  (define diagram (send model get-diagram))
  (define (name-of phase) (%part phase 'name))
  (define (satisfied? phase if-it-fails)
    (guard (raised (#t if-it-fails))
      ((%property model 'diagram-invariants #f) (%state model) (name-of phase))))
  (define (overlaps phases)
    (if (null? phases)
        '()
        (append (map (lambda (other)
                       (cons (list 'overlap (name-of (car phases)) (name-of other))
                             (format #f "~a satisfies the invariants of both ~a and ~a ~a" (%model-name model)
                                     (name-of (car phases)) (name-of other) (%state-in-words model))))
                     (remove (lambda (other) (memq (car phases) (%phase-lineage diagram other))) (cdr phases)))
                (overlaps (cdr phases)))))
  (append (if (satisfied? (%present-phase model) #t)
              '()
              (list (cons '(invariant)
                          (format #f "~a breaks an invariant ~a" (%model-name model) (%state-in-words model)))))
          (overlaps (filter (lambda (phase) (and (pair? (%part phase 'invariants)) (satisfied? phase #f)))
                            (%part diagram 'phases)))))
