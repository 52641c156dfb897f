;;; Building the model of a coupled diagram

(define (%coupled-model name source inports outports components)
  (let ((model (make-instance digraph-models 'name name)))
    (%set-property! model 'diagram-source source)
    (%set-ports! model 'inports (%parse-ports inports #f))
    (%set-ports! model 'outports (%parse-ports outports #f))
    (send model specify-children components)
    model))

(define (%component name original . settings)
  (unless (%is-a? original models)
    (error (format #f "the component ~a must be a model, but is ~a" name (%brief original))))
  (unless (or (null? settings) (%is-a? original atomic-models))
    (error (format #f "the component ~a is a coupled model, and has no variables to set" name)))
  (let* ((pairs (%setting-pairs settings))
         (copy (parameterize ((%variables-to-be-set (map car pairs))) (send original copy name))))
    (for-each (lambda (pair) (send copy set-sv (car pair) (cdr pair))) pairs)
    copy))

(define (%setting-pairs settings)
  (if (null? settings) '() (cons (cons (car settings) (cadr settings)) (%setting-pairs (cddr settings)))))

;; (stem component ...), where (make-component name) makes each.
(define (%copies stem count make-component)
  (unless (and (integer? count) (>= count 0))
    (error (format #f "the number of copies named ~a must be a whole number from 0 up, but is ~a" stem (%brief count))))
  (cons stem (map (lambda (number) (make-component (symbol-append stem number))) (iota (exact count)))))

(define (%required-child model name)
  (or (%child-named model name)
      (error (format #f "~a has no component ~a; copies are numbered from 0" (%model-name model) name))))

;; Among copies, each is coupled to all but itself.
(define (%couple-all! model sources from-port destinations to-port has-copies)
  (for-each (lambda (source)
              (for-each (lambda (destination)
                          (unless (and has-copies (eq? source destination))
                            (send model add-couple source destination from-port to-port)))
                        destinations))
            sources))

;; A copy that is named on its own has that place, and not the one among its like.
(define (%priority-order groups)
  (define (single? group) (= (length group) 1))
  (let ((singles (map car (filter single? groups))))
    (append-map (lambda (group) (if (single? group) group (remove (lambda (copy) (memq copy singles)) group)))
                groups)))

;; A procedure that was written elsewhere knows the components by the variables that hold their originals.
(define (%select-among-components! model select)
  (send model set-selectfn select)
  (%name-for-select! model (filter (lambda (child) (%is-a? (%user-value (%model-name child) #f) models))
                                   (%children model))))
