;;; The REPL's commands

;; The command ,NAME calls %command-NAME with the data that follow it. They all act on the latest run.

(define %most-listed 60)

(define (%command-root)
  (or (%latest-root) (error "there is no run yet: start one with (define r (make-root MODEL))")))

;; A path, or the name of a model anywhere in the run.
(define (%command-model name)
  (let* ((top (and (%latest-root) (%root-model (%latest-root))))
         (within (if top (%preorder top) '()))
         (ending (format #f ".~a" name))
         (named (filter (lambda (model) (string-suffix? ending (format #f ".~a" (%model-path model)))) within)))
    (cond ((= (length named) 1) (car named))
          ((pair? named) (error (format #f "~a could be any of" name) (map %model-path named)))
          ((not (symbol? name)) (error "expected the name or path of a model, but got" name))
          ((%is-a? (%user-value name #f) models) (%user-value name #f))
          ((name->entity name))
          (else (error (format #f "there is no model ~a~a" name (%suggestion name (map %model-name within))))))))

(define (%print-some items print)
  (let ((count (length items)))
    (for-each print (list-head items (min count %most-listed)))
    (when (> count %most-listed)
      (writeln "and " (- count %most-listed) " more"))))

(define (%tell-of-breakpoint root)
  (let ((hit (%take-breakpoint-hit root)))
    (when hit
      (writeln "stopped at the breakpoint " hit))))

(define (%command-step . count)
  (let* ((root (%command-root))
         (before (%count root 'steps)))
    (%step-aloud! root (%count-or-one count))
    (%tell-of-breakpoint root)
    (when (= before (%count root 'steps))
      (writeln (%summary root)))))

(define (%command-run . until)
  (let ((root (%command-root)))
    (%step! root (if (pair? until) (car until) 'inf) #f)
    (%tell-of-breakpoint root)
    (writeln (%summary root))))

(define (%command-back . count)
  (%step-back! (%command-root) (%count-or-one count))
  (writeln (%summary (%command-root))))

(define (%command-break . where)
  (let ((root (%command-root)))
    (cond ((null? where) (%print-some (%breakpoints root) writeln))
          ((pair? (car where)) (%break! root (eval (list 'lambda '() (car where))) (car where)))
          ((null? (cdr where)) (%break! root (%command-model (car where)) (car where)))
          (else (let* ((model (%command-model (car where)))
                       (phases (%phases-within model (cadr where))))
                  (%break! root (lambda () (member (%state-variable model 'phase) phases)) where))))))

;; The name, or those of the phase's innermost sub-phases.
(define (%phases-within model name)
  (let ((diagram (%property model 'diagram #f)))
    (if diagram
        (let ((outer (or (%phase-named diagram name) (error (%phase-complaint model name)))))
          (filter-map (lambda (phase) (and (memq outer (%phase-lineage diagram phase)) (%part phase 'name)))
                      (%innermost-phases diagram)))
        (list name))))

(define (%command-unbreak) (%clear-breakpoints! (%command-root)))

(define (%command-subject name)
  (if (pair? name) (%command-model (car name)) (%root-model (%command-root))))

(define (%command-state . name)
  (%print-some (filter (lambda (model) (%is-a? model atomic-models)) (%preorder (%command-subject name)))
               (lambda (model)
                 (let ((state (%state model)))
                   (format #t "~a:" (%model-path model))
                   (for-each (lambda (variable value)
                               (unless (string-prefix? "%" (symbol->string variable))
                                 (format #t " ~a=~a" variable (%brief value))))
                             (%record-fields state)
                             (%record-values state))
                   (newline)
                   (%print-processes model)))))

(define (%print-processes model)
  (let ((listed (%process-lines model %most-listed)))
    (for-each (lambda (line) (writeln "  " line)) (cdr listed))
    (when (> (car listed) %most-listed)
      (writeln "  and " (- (car listed) %most-listed) " more"))))

(define (%command-agenda)
  (let ((agenda (%agenda (%command-root))))
    (when (null? agenda)
      (writeln "nothing is scheduled"))
    (%print-some agenda
                 (lambda (entry)
                   (format #t "~8d  ~a (~a)~%" (car entry) (%model-path (cadr entry)) (%state-variable (cadr entry) 'phase))))))

(define (%command-tree . name)
  (let show ((model (%command-subject name)) (indent ""))
    (cond ((%is-a? model atomic-models)
           (format #t "~a~a (~a)~%" indent (%model-name model) (%brief (%state-variable model 'phase))))
          (else (format #t "~a~a, of ~a~%" indent (%model-name model) (class-of-object model))
                (if (< (string-length indent) %most-listed)
                    (%print-some (%children model) (lambda (child) (show child (string-append indent "  "))))
                    (writeln indent "  ..."))))))
