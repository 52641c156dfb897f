;;; The steps of an FMI unit

;; The unit stands at its latest communication point. When the model's clock reaches the next one, the unit takes the step
;; that lies behind, so it is never ahead of an input. The state has:
;;   %instance      the unit's own state, or () before the start;
;;   %start-values  what was set before the start, and %settings what is to be set before the next step;
;;   %waiting       the inputs that came between two points, if a step cannot be cut short;
;;   %origin        the time of the start, and %count the number of whole steps since;
;;   %point         the time of the latest point, and %last that of the model's last event;
;;   %changes       the outputs that are yet to be sent, as (port . value).
;; The times are the unit's own, which are those of the run unless the model comes from another.
(define %fmu-variables '(%start-values %settings %waiting %origin %count %point %last %changes %start))

(define %state-instance (%make-accessor '%instance 'state '%instance))
(define %state-start-values (%make-accessor '%start-values 'state '%start-values))
(define %state-settings (%make-accessor '%settings 'state '%settings))
(define %state-waiting (%make-accessor '%waiting 'state '%waiting))
(define %state-origin (%make-accessor '%origin 'state '%origin))
(define %state-count (%make-accessor '%count 'state '%count))
(define %state-point (%make-accessor '%point 'state '%point))
(define %state-last (%make-accessor '%last 'state '%last))
(define %state-changes (%make-accessor '%changes 'state '%changes))

(define (%start-fmu! s)
  (define model (this-model))
  (define (start!)
    (let ((time (if (%model-root model) (now) 0)))
      (set! (%state-start-values s) (reverse (%state-settings s)))
      (set! (%state-settings s) '())
      (set! (%state-count s) 0)
      (for-each (lambda (field) (%record-set! s field time)) '(%origin %point %last))
      (%read-outputs! model s #t)))
  (%start-initially! s start! (lambda () (%schedule-step! model s))))

(define (%fmu-output s)
  (map (lambda (change) (make-content 'port (car change) 'value (cdr change))) (%state-changes s)))

(define (%fmu-internal s)
  (let ((model (this-model)))
    (cond ((pair? (%state-changes s)) (set! (%state-changes s) '()))
          ((eq? (state-phase s) 'running)
           (set! (%state-last s) (%next-point model s))
           (%step-to! model s (%state-last s))))
    (%schedule-step! model s)))

(define (%fmu-external s e x)
  (let* ((model (this-model))
         (signal (%signal-named model (content-port x)))
         (counted (+ (%state-last s) e))
         (time (if (and (%model-root model) (%same-point? model counted (now))) (now) counted)))
    (set! (%state-last s) time)
    (when (and signal (eq? (%signal-causality signal) 'input) (eq? (state-phase s) 'running))
      (%check-port-value model 'inports (%signal-name signal) (content-value x))
      (cond ((%same-point? model time (%next-point model s)) (%step-to! model s (%next-point model s)))
            ((%same-point? model time (%state-point s)))
            ((%fmu-has-variable-steps (%fmu-of model)) (%step-to! model s time)))
      (%give-signal! model s signal (content-value x) time))
    (%schedule-step! model s)))

(define (%next-point model s)
  (%to-15-digits (+ (%state-origin s) (* (+ (%state-count s) 1) (%fmu-step (%fmu-of model))))))

;; A step as short as a rounding error would upset many units.
(define (%same-point? model a b)
  (<= (abs (- a b)) (max (* 1e-9 (%fmu-step (%fmu-of model))) (* 1e-14 (abs a)))))

;; For a change from outside a transition.
(define (%present-unit-time model)
  (let ((root (%model-root model)))
    (+ (%state-last (%state model)) (if root (- (%clock root) (send model get-time-of-last-event)) 0))))

(define (%schedule-step! model s)
  (cond ((pair? (%state-changes s)) (set! (state-sigma s) 0))
        ((eq? (state-phase s) 'ended) (set! (state-sigma s) 'inf))
        ((and (%model-root model) (= (%state-last s) (now))) (%hold-until! (%next-point model s)))
        (else (set! (state-sigma s) (max 0 (- (%next-point model s) (%state-last s)))))))

(define (%step-to! model s time)
  (let* ((fmu (%fmu-of model))
         (is-whole (= time (%next-point model s)))
         (length (if (%fmu-has-variable-steps fmu) (- time (%state-point s)) (%fmu-step fmu))))
    (unless (%step-instance! model (%instance-of model s) (%state-point s) length (reverse (%state-settings s)))
      (set! (state-phase s) 'ended)
      (%notify (format #f "note: the unit of ~a has ended its simulation by time ~a" (%model-path model) time)))
    (set! (%state-point s) time)
    (when is-whole
      (set! (%state-count s) (+ (%state-count s) 1)))
    (set! (%state-settings s) '())
    (%read-outputs! model s #f)
    (for-each (lambda (input) (%set-signal! s (%signal-named model (car input)) (cdr input)))
              (reverse (%state-waiting s)))
    (set! (%state-waiting s) '())))

(define (%instance-of model s)
  (set! (%state-instance s)
        (%ready-instance model (%fmu-unit (%fmu-of model)) (%state-instance s) (%state-origin s) (%state-start-values s)))
  (%state-instance s))

(define (%read-signal model s signal)
  (%instance-value model (%instance-of model s) (%state-point s) (%signal-number signal)))

;; Brings the variables up to date, and notes the outputs that have changed, or all of them.
(define (%read-outputs! model s sends-all)
  (define (read! signal)
    (let* ((value (%read-signal model s signal))
           (is-news (or sends-all (not (equal? value (%record-ref s (%signal-field signal)))))))
      (%record-set! s (%signal-field signal) value)
      (and is-news (eq? (%signal-causality signal) 'output) (cons (%signal-name signal) value))))
  (%instance-of model s)
  (set! (%state-changes s) (append (%state-changes s) (filter-map read! (%fmu-varying (%fmu-of model))))))

;; The value takes effect at the latest point if that is the present one, and else at the next.
(define (%give-signal! model s signal value time)
  (if (%same-point? model time (%state-point s))
      (%set-signal! s signal value)
      (set! (%state-waiting s) (%with-entry (%state-waiting s) (%signal-name signal) value))))

(define (%set-signal! s signal value)
  (%record-set! s (%signal-field signal) value)
  (set! (%state-settings s) (%with-entry (%state-settings s) (%signal-number signal) value)))
