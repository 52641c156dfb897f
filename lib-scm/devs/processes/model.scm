;;; Processes

;;> (define-processes name clause ...)
;;> Defines an atomic model by the stories of its processes. The clauses are `inports`, `outports`, `variables`, `define`
;;> and `results`, as in `define-atomic`; `(resources (name capacity ['room n] ['preempt 'resume or 'restart]) ...)`,
;;> `(stores (name [capacity]) ...)` and `(stocks (name amount [capacity]) ...)`; and the bodies
;;> `(process (name argument ...) body ...)`, `(start body ...)`, `(arrivals gap body ...)` and `(on port body ...)`, where
;;> the port may be `(port variable)`. A body may use `(wait time)`, `(wait-until time)`, `(wait-for test)`,
;;> `(using (resource option ...) body ... [(else body ...)])`, `(seize resource option ...)`, `(release resource)`,
;;> `(put store item)`, `(get store)`, `(put stock amount)`, `(get stock amount)`, `(spawn (name argument ...))`,
;;> `(this-process)`, `(join process)`, `(within time body ... [(else body ...)])`,
;;> `(interruptible body ... (interrupted (cause) body ...))`, `(interrupt process [cause])` and `(output port [value])`.
;;> The options of a request are `'amount`, `'priority` and `'patience`.
(define-syntax define-processes
  (er-macro-transformer (%model-definer %expand-processes)))

;; The state is sigma, phase, %processes, the variables, the resources, stores and stocks, and %start, which is as
;; diagrams/starting.scm explains: starting makes the resources, so a copy that has not run makes its own.
(define (%process-model name source definition initial-values random-marks)
  (let* ((names (map %keyword-of (append (%part definition 'variables) (%facilities definition))))
         (model (%declared-model atomic-models name source definition `(%processes ,@names %start)
                                 initial-values random-marks)))
    (%set-state-variable! model 'phase 'active)
    (%set-property! model 'processes definition)
    (set! %any-processes? #t)
    model))

;; `bundle` holds the bodies. (make-facilities!) sets their variables, (start-processes!) starts those that start with
;; the model, and (take! port value) starts those of an input. `others` are the procedures that must not wait.
(define (%install-processes! model bundle make-facilities! start-processes! take! others)
  (let* ((compiled (apply %compile-processes bundle make-facilities! others))
         (program (car compiled))
         (internal (cdr compiled)))
    (define (begin!)
      (%begin-processes! program)
      (make-facilities!)
      (start-processes!))
    (define (external s e x)
      (%take-input! program e)
      (take! (content-port x) (content-value x))
      (%plan-transition!))
    ;; The inputs come first, so that nobody gives up at an instant at which one of them would serve.
    (define (confluent s e xs)
      (for-each (lambda (x) (external s e x) (set! e 0)) xs)
      (internal s))
    (%set-model-function! model 'int-transfn internal)
    (%set-model-function! model 'ext-transfn external)
    (%set-model-function! model 'confluentfn confluent)
    (unless (null? (send model get-outports))
      (%set-model-function! model 'outputfn (lambda (s) (%process-outputs))))
    (%note-functions! program model)
    (%set-property! model 'diagram-start (lambda (s) (%start-initially! s begin! (lambda () (%plan-transition!)))))
    (%set-property! model 'after-resuming (lambda (model) (%link-processes! model program)))
    (%set-property! model 'written-procedures (cons* bundle make-facilities! take! others))
    model))

;; What set-sv does. Those who wait for a test try it again at once.
(define (%set-process-variable! model name value)
  (%check-variable model name value #f)
  (if (eq? name 'sigma) (%set-diagram-sigma! model value) (%set-state-variable! model name value))
  (%forget-value-before-start! model name)
  (when (%ask-for-tests! model)
    (%set-state-variable! model 'sigma 0)))
