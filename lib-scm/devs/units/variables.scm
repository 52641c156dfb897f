;;; The variables of an FMI unit

;; `name` is the one that its port has, and `field` that of its state variable. A variable that is only worked out within
;; the unit has no field, and is asked for when it is wanted.
(define-structure %signal number name field type causality variability has-start start)

;; Each description is (name type causality variability has-start? start).
(define (%signals-from descriptions)
  (define spellings (make-hash-table eq?))
  (define (lower-case name) (string->symbol (string-downcase (symbol->string name))))
  (define (signal number own-name type causality variability has-start start)
    (let ((name (if (= (hash-table-ref spellings (lower-case own-name)) 1) (lower-case own-name) own-name))
          (can-be-set (and has-start (not (eq? variability 'constant)))))
      (make-%signal 'number number 'name name 'type type 'causality causality 'variability variability
                    'has-start has-start 'start start
                    'field (and (or can-be-set (memq causality '(input output))) (%field-for name)))))
  (for-each (lambda (description)
              (hash-table-update!/default spellings (lower-case (car description)) (lambda (count) (+ count 1)) 0))
            descriptions)
  (map (lambda (number description) (apply signal number description)) (iota (length descriptions)) descriptions))

;; Every state has a sigma and a phase, and the names that start with % are the library's.
(define (%field-for name)
  (if (or (memq name '(sigma phase)) (string-prefix? "%" (symbol->string name))) (symbol-append 'unit. name) name))

;; A variable is found by its name here, by that of its field, and by the unit's own spelling.
(define (%signal-index signals descriptions)
  (let ((index (make-hash-table eq?)))
    (for-each (lambda (signal description)
                (for-each (lambda (name) (when name (hash-table-set! index name signal)))
                          (list (%signal-field signal) (%signal-name signal) (car description))))
              signals descriptions)
    index))

(define (%signals-with causality signals)
  (filter (lambda (signal) (eq? (%signal-causality signal) causality)) signals))

;; Whether a step may change it.
(define (%signal-varies? signal)
  (or (eq? (%signal-causality signal) 'output)
      (not (or (memq (%signal-causality signal) '(input parameter)) (eq? (%signal-variability signal) 'constant)))))

;; The ports and the variables, as a phase diagram declares them.
(define (%signal-declarations signals)
  (define (port signal) (list (%signal-name signal) (%signal-type signal)))
  (define (variable signal) (list (%signal-field signal) (%signal-start signal) (%signal-type signal)))
  `((inports ,@(map port (%signals-with 'input signals)))
    (outports ,@(map port (%signals-with 'output signals)))
    (variables ,@(map variable (filter %signal-field signals)))))

(define (%signal-named model name)
  (hash-table-ref/default (%fmu-index (%fmu-of model)) (if (string? name) (string->symbol name) name) #f))

(define (%no-such-signal model name)
  (error (format #f "the unit of ~a has no variable ~a~a" (%model-path model) (%brief name)
                 (if (symbol? name) (%suggestion name (map %signal-name (%fmu-signals (%fmu-of model)))) ""))))

;; What get-sv does. Before the start, a trial copy answers for what the unit must work out.
(define (%fmu-variable model name)
  (let* ((signal (%signal-named model name))
         (is-started (not (%awaits-initially? (%state model)))))
    (cond ((not signal)
           (case name
             ((sigma) (send model time-advance?))
             ((phase) (%state-variable model 'phase))
             (else (%no-such-signal model name))))
          ((and (%signal-field signal) (or is-started (%signal-has-start signal)))
           (%state-variable model (%signal-field signal)))
          (is-started (%read-signal model (%state model) signal))
          (else (let ((copy (%copy-model model (%model-name model))))
                  (%settle-sigma! copy)
                  (%fmu-variable copy name))))))

;; What set-sv does. A model that has been started, but has made no step, starts again.
(define (%set-fmu-variable! model name value)
  (let ((signal (or (%signal-named model name) (%no-such-signal model name))))
    (cond ((eq? (%signal-variability signal) 'constant) (%refuse-setting model signal ": it is a constant"))
          ((not (or (%signal-has-start signal) (eq? (%signal-causality signal) 'input)))
           (%refuse-setting model signal ": the unit works it out")))
    (%check-variable model (%signal-field signal) value #f)
    (when (%at-start? model)
      (%copy-states! model (%copy-model model (%model-name model))))
    (cond ((%awaits-initially? (%state model)) (%set-signal! (%state model) signal value))
          ((or (eq? (%signal-causality signal) 'input) (eq? (%signal-variability signal) 'tunable))
           (%give-signal! model (%state model) signal value (%present-unit-time model)))
          (else (%refuse-setting model signal " once the unit has started")))))

(define (%refuse-setting model signal why)
  (error (format #f "the variable ~a of ~a cannot be set~a" (%signal-name signal) (%model-path model) why)))
