;;; FMI units

;;> (make-fmu name file ['step dt] ['variable value] ...)
;;> Defines an atomic model from an FMI 2.0 Co-Simulation unit, with a port for each of its inputs and outputs. The
;;> options set the length of its steps, its parameters and its start values. A unit is native code, which runs with your
;;> rights.
(define (make-fmu name file . options)
  (unless (and (symbol? name) (string? file))
    (error 'make-fmu "expected a quoted name and the name of a file, but got" name file))
  (when (odd? (length options))
    (error 'make-fmu "no value follows the option" (last options)))
  (let* ((settings (%setting-pairs options))
         (model (%fmu-model name (%load-fmu file (cond ((assq 'step settings) => cdr) (else 'own))))))
    (for-each (lambda (setting)
                (unless (eq? (car setting) 'step)
                  (%set-fmu-variable! model (car setting) (cdr setting))))
              settings)
    (%define-pair! model)))

;; What a model shares with its copies. `varying` are the variables with a field that a step may change.
(define-structure %fmu unit path guid step has-variable-steps signals index varying)

(define (%load-fmu file given-step)
  (define (assemble unit path guid own-step has-variable-steps . descriptions)
    (let ((step (if (eq? given-step 'own) own-step given-step))
          (signals (%signals-from descriptions)))
      (cond ((and (number? step) (finite? step) (> step 0)))
            ((eq? given-step 'own) (error 'make-fmu (format #f "~a has no step of its own; give one with 'step" file)))
            (else (error 'make-fmu "expected a time above 0 as the step, but got" step)))
      (make-%fmu 'unit unit 'path path 'guid guid 'step step 'has-variable-steps has-variable-steps
                 'signals signals 'index (%signal-index signals descriptions)
                 'varying (filter (lambda (signal) (and (%signal-field signal) (%signal-varies? signal))) signals))))
  (apply assemble (%load-unit file)))

;; steps.scm explains the library's own variables. `%instance` comes first, where a copy looks for it.
(define (%fmu-model name fmu)
  (let* ((declarations (%signal-declarations (%fmu-signals fmu)))
         (variables (%part declarations 'variables))
         (source (list 'make-fmu (%fmu-guid fmu) (inexact (%fmu-step fmu))))
         (model (%declared-model atomic-models name source declarations
                                 `(%instance ,@(map car variables) ,@%fmu-variables)
                                 (map cadr variables) (make-list (+ (length variables) 1) 0))))
    (%set-state-variable! model 'phase 'running)
    (%set-property! model 'fmu fmu)
    (%set-model-function! model 'ext-transfn %fmu-external)
    (%set-model-function! model 'int-transfn %fmu-internal)
    (%set-model-function! model 'outputfn %fmu-output)
    (%set-property! model 'diagram-start %start-fmu!)
    model))
