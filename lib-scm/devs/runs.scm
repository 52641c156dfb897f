;;; Runs

;;> The processors that own a clock and drive one run.
(define-class root-co-ordinators
  (mixins processors)
  (instvars (devs-component (%computed %root-model #f))
            (child (%computed (lambda (root) (and (%root-model root) (%processor-of (%root-model root)))) #f))
            (clock (%computed %clock #f)))
  (options gettable-variables))

(%set-allocator! root-co-ordinators (lambda (class given) (%make-root class)))

;; Checks a list of 'name value ..., and returns a procedure that gives the value for a name, or #f.
(define (%options who known given)
  (let next ((rest given) (found '()))
    (cond ((null? rest) (lambda (name) (cond ((assq name found) => cdr) (else #f))))
          ((not (memq (car rest) known))
           (error who (format #f "expected one of the options ~a, but got ~a~a" known (%brief (car rest))
                              (if (symbol? (car rest)) (%suggestion (car rest) known) ""))))
          ((null? (cdr rest)) (error who "no value follows the option" (car rest)))
          (else (next (cddr rest) (cons (cons (car rest) (cadr rest)) found))))))

(define %run-options '(mode seed resolution realtime warm-up ties))

;; Until a coupled model declares a typed port, no run needs to look for one.
(define %any-typed-coupled-port? #f)

(define (%watch-coupled-ports!) (set! %any-typed-coupled-port? #t))

(define (%watch-typed-ports! top)
  (when %any-typed-coupled-port?
    (%note-ports-ahead! top)))

(define (%start! root model option)
  (let ((model (if (%is-a? model processors) (send model get-devs-component) model)))
    (%watch-typed-ports! model)
    (%set-realtime! root (option 'realtime))
    (%initialize! root model (option 'mode) (option 'seed) (option 'resolution) (option 'warm-up) (option 'ties))
    root))

(define (%new-root model option)
  (%start! (make-instance root-co-ordinators 'name 'root) model option))

;;> (initialize root model-or-processor option ...)
;;> Gives a root its model, whose present states become those of time 0. The options are those of `make-root`.
(define (initialize root model . options)
  (%start! root model (%options 'initialize %run-options options)))

;;> (make-root model option ...)
;;> A root for the model, initialized but not yet run. The options are `'mode` (`classic` or `parallel`), `'seed n`,
;;> `'warm-up time`, `'ties` (`listed` or `reversed`), `'resolution dt` and `'realtime seconds`.
(define (make-root model . options)
  (%new-root model (%options 'make-root %run-options options)))

;;> (simulate model ['until time] option ...)
;;> Runs a model until that time, or until nothing is scheduled, with the options of `make-root`. Returns the root.
(define (simulate model . options)
  (let ((option (%options 'simulate (cons 'until %run-options) options)))
    (%run-and-summarize (%new-root model option) (or (option 'until) 'inf))))

;;> Loads any files that are named, and then runs until nothing is scheduled. Returns the root.
(define (restart root . files)
  (for-each (lambda (file) (unless (eqv? file 0) (load file))) files)
  (%run-and-summarize root 'inf))

;; The program may have changed a global variable that a rate reads.
(define (%go-on-until! root until)
  (when %any-flows? (%renew-flows! root))
  (%run-until! root until)
  (when %any-flows? (%check-flows-of root)))

(define (%run-and-summarize root until)
  (%go-on-until! root until)
  (%conclude-call root #t)
  (%check-resolution root)
  (%summarize root)
  (%warn-if-still-warming-up root)
  root)

(define (%warn-if-still-warming-up root)
  (when (and (%pending-warm-up root) (> (%count root 'steps) 0) (eq? (%next-time root) 'inf))
    (%warn-once 'warm-up (%users-position)
                (format #f "the run ended at time ~a, so its collectors still hold its warm-up, which lasts until ~a; ~a"
                        (%clock root) (%pending-warm-up root) "ask for a shorter one"))))

;; Until a model of processes or with continuous variables is defined, no run needs to look for one.
(define %any-processes? #f)
(define %any-flows? #f)

(define (%conclude-call root is-last)
  (%record-results! root)
  (when (and %any-processes? (or is-last (eq? (%next-time root) 'inf)))
    (%warn-of-endless-waits root))
  (%warn-if-repeated root (%users-position)))

;;> Handles every event at or before the time, and leaves the clock there.
(define-method (root-co-ordinators run-until) (time)
  (%go-on-until! self time)
  (%conclude-call self #f))

;;> Takes up to so many steps, at full speed, and keeps no history.
(define-method (root-co-ordinators run-steps) (count) (%run-steps! self count))

;;> Handles what is due at the present clock, and then delivers an input to the top model.
(define-method (root-co-ordinators inject) (port value)
  (when (and devs-component (%property devs-component 'inports #f))
    (%check-input devs-component port value))
  (%inject! self port value))

;;> Adds a procedure of `(time port value)` to be called for each output of the top model.
(define-method (root-co-ordinators on-output) (procedure) (%on-output! self procedure))

;;> The results of the run's models, by their `results` clauses and by `record`, as an association list.
(define-method (root-co-ordinators get-results) () (%results self))

;;> The time of the next event, or `inf`.
(define-method (root-co-ordinators next-time) () (%next-time self))

;;> `classic` or `parallel`.
(define-method (root-co-ordinators get-mode) () (%mode self))

;;> How many transitions of a kind there have been (`internal`, `external` or `confluent`), or how many `steps`.
(define-method (root-co-ordinators get-count) (kind) (%count self kind))

;;> (send root-co-ordinators reset ['seed n])
;;> Goes back to the states, structure and random streams of `initialize`, or to new streams if a seed is given.
(define-method (root-co-ordinators reset) options
  (%reset! self ((%options 'reset '(seed) options) 'seed))
  (%watch-typed-ports! devs-component))
