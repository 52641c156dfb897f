;;; Initialization

(define (%need-terminal model method example)
  (unless (%interactive?)
    (error (format #f "~a has no terminal to ask at; give it its answers: (send ~a ~a ~a)"
                   method (%model-name model) method example))))

;; An empty line takes the default. `accept` turns the datum into the result, and its errors repeat the question.
(define (%ask-until-accepted subject question default choices accept)
  (let ((line (or (%ask (format #f "~a ~a [~a]: " (if (%is-a? subject models) (%model-path subject) subject)
                                question (%brief default))
                        (map symbol->string choices))
                  (error "the input ended before there was an answer for" (string->symbol question)))))
    (guard (failure ((error? failure)
                     (%notify (%complaint-text failure))
                     (%ask-until-accepted subject question default choices accept)))
      (accept (%typed-datum line default)))))

(define (%complaint-text failure)
  (apply string-append (error-object-message failure)
         (map (lambda (irritant) (format #f " ~s" irritant)) (error-object-irritants failure))))

(define (%typed-datum line default)
  (let* ((port (open-input-string line))
         (datum (read port)))
    (cond ((eof-object? datum) default)
          ((not (eof-object? (read port))) (error "expected one value; put a list in parentheses"))
          (else (%without-quote datum)))))

(define (%ask-choice subject question choices default)
  (%ask-until-accepted subject (format #f "~a ~a" question choices) default choices
                       (lambda (answer) (if (memq answer choices) answer (error "expected one of" choices)))))

;; Hidden variables of the library are not asked for.
(define (%ask-state model)
  (define (hidden? variable) (char=? (string-ref (format #f "~a " variable) 0) #\%))
  (%need-terminal model 'initial-state "'((variable value) ...)")
  (let next ((variables (remove hidden? (%record-fields (%state model)))) (answers '()))
    (if (null? variables)
        (let ((elapsed (%ask-until-accepted model "elapsed time" (%initial-elapsed model) '() %check-elapsed)))
          (send model set-e elapsed)
          (reverse answers))
        (let* ((present (%state-variable model (car variables)))
               (value (%ask-until-accepted model (symbol->string (car variables)) present '() values)))
          (next (cdr variables) (if (eq? value present) answers (cons (list (car variables) value) answers)))))))

;; The answers for init-new. `subject` names the model in the questions.
(define (%ask-renewal model subject)
  (define (ask question default) (%ask-until-accepted subject question default '() values))
  (define (ask-setting setting)
    (case setting
      ((ext-coup) (%ask-choice subject "ext-coup" '(broadcast origin-only) (%kernel-setting model setting)))
      ((structure) (%ask-choice subject "structure" '(fixed variable) (%kernel-setting model setting)))
      (else (ask (symbol->string setting) (%setting-of model setting)))))
  (define (applies? setting)
    (if (eq? setting 'wrap) (%is-a? model cellular-models) (%setting-of model setting)))
  (%need-terminal model 'init-new "'w 8")
  (let* ((stem (ask "stem of the members' names" (if (%member model 0) (%member-stem (%member model 0)) 'm)))
         (size (if (%size-setting model)
                   (ask-setting (%size-setting model))
                   (ask "number of members" (%member-count model))))
         ;; A hypercube whose members influence all their neighbours keeps that in any dimension.
         (all-neighbours? (and (applies? 'num-infl)
                               (= (send model get-num-infl) (or (send model get-dimension) 0))))
         (settings (fold (lambda (setting so-far)
                           (cons* setting
                                  (if (and all-neighbours? (eq? setting 'num-infl))
                                      (ask "num-infl" size)
                                      (ask-setting setting))
                                  so-far))
                         '()
                         (filter applies? %renewable-settings)))
         (cell (%peek-init-cell model)))
    (append (list stem size)
            settings
            (if (%is-a? cell kernel-models)
                (list 'init-cell (%ask-renewal cell (symbol-append subject '.init-cell)))
                '()))))
