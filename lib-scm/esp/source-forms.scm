;;; Values as source, with the global definitions that they need

;; `early` are the definitions that go before the model, each after those that it needs, and `late` the variables that
;; name its parts. (part-variable model) is the variable of a part, or #f, and (model-forms model) the source of
;; another model, such as one that an executive copies.
(define-record-type %needs (%new-needs part-variable seen model-forms early late) #f
  (part-variable %needs-part-variable) (seen %needs-seen) (model-forms %needs-model-forms) (early %needs-early)
  (late %needs-late))

(define (%make-needs part-variable seen model-forms) (%new-needs part-variable seen model-forms '() '()))

(define (%forms-with-needs needs forms) (append (reverse (%needs-early needs)) forms (reverse (%needs-late needs))))

(define (%need! needs key make-form)
  (when (%first-visit? (%needs-seen needs) key)
    (let ((form (make-form)))
      (set! (%needs-early needs) (cons form (%needs-early needs))))))

(define %unset (list 'unset))

(define (%need-global! needs name)
  (let* ((value (%user-value name %unset))
         (accessor (%accessor-parts value))
         (structure (%structure-behind name value)))
    (cond ((eq? value %unset))
          ((%imported? name) (%need-import! needs name))
          ((%in-namespace? name) (error (format #f "it uses ~a, which only that library sees" name)))
          ((and accessor (eq? (car accessor) 'state) (eq? name (symbol-append 'state- (cdr accessor)))))
          (structure (%need-structure! needs structure))
          ((and (%is-a? value models) ((%needs-part-variable needs) value))
           => (lambda (variable)
                (when (and (not (eq? variable name)) (%first-visit? (%needs-seen needs) name))
                  (set! (%needs-late needs) (cons `(define ,name ,variable) (%needs-late needs))))))
          ((and (%is-a? value models) (eq? (%model-name value) name))
           (%need! needs name (lambda () `(begin ,@((%needs-model-forms needs) value)))))
          (else (%need! needs name
                        (lambda ()
                          (let ((form (%value-form needs value (format #f "the global ~a" name))))
                            (if (and (pair? form) (eq? (car form) 'lambda))
                                `(define (,name . ,(cadr form)) ,@(cddr form))
                                `(define ,name ,form)))))))))

(define (%need-import! needs name)
  (%need! needs name (lambda () `(import ,(hash-table-ref %imported-sets name)))))

(define (%need-macros! needs source)
  (for-each (lambda (name)
              (let ((rules (%user-macro name)))
                (when (and rules (%imported? name))
                  (%need-import! needs name))
                (when rules
                  (%need! needs name
                          (lambda ()
                            (unless (pair? rules)
                              (error (format #f "it uses the macro ~a, and only those of syntax-rules can be written"
                                             name)))
                            (%need-mentioned! needs rules)
                            `(define-syntax ,name ,rules))))))
            (%symbols-in source)))

;; For source that is not compiled: whatever it may mean, but for models, which often share a name with a variable.
(define (%need-mentioned! needs source)
  (%need-macros! needs source)
  (for-each (lambda (name)
              (let ((value (%user-value name #f)))
                (unless (or (%instance? value) (%class? value) (%ses? value)) (%need-global! needs name))))
            (%symbols-in source)))

(define (%need-types! needs source)
  (for-each (lambda (name)
              (let ((definition (assq name %type-definitions)))
                (when definition
                  (%need! needs (list 'type name)
                          (lambda ()
                            (%need-types! needs (third definition))
                            `(define-type ,name ,(%value-form needs (second definition) (format #f "the type ~a" name))
                               ,(third definition)))))))
            (%symbols-in source)))

(define (%symbols-in source)
  (let ((seen (make-hash-table eq?)))
    (let walk ((part source))
      (when (and (or (pair? part) (symbol? part)) (%first-visit? seen part) (pair? part))
        (walk (car part))
        (walk (cdr part))))
    (filter symbol? (hash-table-keys seen))))

;;;; Structures

(define %some-constructor (%structure-constructor #f '()))

(define (%structure? family) (%same-code? (%user-value (symbol-append 'make- family) #f) %some-constructor))

;; The family, if define-structure defined this name.
(define (%structure-behind name value)
  (let* ((text (symbol->string name))
         (family (cond ((%accessor-parts value)
                        => (lambda (parts) (and (eq? name (symbol-append (car parts) '- (cdr parts))) (car parts))))
                       ((string-prefix? "make-" text) (substring text 5))
                       ((string-suffix? "?" text) (substring text 0 (- (string-length text) 1)))
                       (else #f))))
    (and family (%structure? family) (symbol-append family))))

(define (%need-structure! needs family)
  (%need! needs (list 'structure family)
          (lambda ()
            (let* ((constructor (%user-value (symbol-append 'make- family) #f))
                   (captured (%closure-values constructor))
                   (prototype (find %record? captured))
                   (defaults (find list? captured))
                   (included (hash-table-ref/default %included-structures family '())))
              (for-each (lambda (other) (%need-structure! needs other)) included)
              `(define-structure ,(if (null? included) family `(,family (include ,(car included))))
                 ,@(map (lambda (slot)
                          (cond ((assq slot defaults)
                                 => (lambda (default)
                                      (let ((parts (%closure-parts (cdr default))))
                                        (%need-for-code! needs parts (format #f "the default of ~a in ~a" slot family))
                                        (cons slot (cdr (third parts))))))
                                (else slot)))
                        (%record-fields prototype)))))))

;;;; Values

;; `what` names the value in an error.
(define (%value-form needs value what)
  (define open (make-hash-table eq?))
  (define (refuse value) (error (format #f "~a holds ~a, which cannot be written as source" what (%brief value))))
  (let form-of ((value value))
    (cond ((or (number? value) (string? value) (boolean? value) (char? value)) value)
          ((%reads-back? value) `',value)
          ((procedure? value) (or (%procedure-form needs value what) (refuse value)))
          ((eq? value (if #f #f)) '(if #f #f))
          ((not (%first-visit? open value)) (refuse value))
          (else
           (let ((form (cond ((list? value) `(list ,@(map form-of value)))
                             ((pair? value) `(cons ,(form-of (car value)) ,(form-of (cdr value))))
                             ((vector? value) `(vector ,@(map form-of (vector->list value))))
                             ((queue? value)
                              `(fold (lambda (item queue) (enqueue! queue item) queue)
                                     (make-queue)
                                     ,(form-of (queue->list value))))
                             ((hash-table? value)
                              `(alist->hash-table ,(form-of (hash-table->alist value))
                                                  ,(form-of (hash-table-equivalence-function value))))
                             ((schedule? value) `(make-schedule ,@(map form-of (%schedule-arguments value))))
                             ((and (%record? value) (or (content? value) (%structure? (%record-family value))))
                              (unless (content? value) (%need-structure! needs (%record-family value)))
                              `(,(symbol-append 'make- (%record-family value))
                                ,@(append-map (lambda (slot part) (list `',slot (form-of part)))
                                              (%record-fields value)
                                              (%record-values value))))
                             ((%unused-collector-form value))
                             ((and (%record? value) (%rule-or-relation-form needs value form-of)))
                             (else (refuse value)))))
             (hash-table-delete! open value)
             form)))))

;; Or #f for any other record.
(define (%rule-or-relation-form needs value form-of)
  (cond ((%record-of? %relation value) `(relation ,(form-of (get-attributes value)) ,(form-of (get-tuples value))))
        ((%record-of? %table value) `(table ,(form-of (get-table value))))
        ((activity? value)
         (let ((form `(make-activity ,@(append-map (lambda (field) (list `',field (form-of (%record-ref value field))))
                                                   '(condition action before-output after-output)))))
           (%need-mentioned! needs form)
           (%in-dialect-of (%activity-origin value) form)))
        (else #f)))

(define (%procedure-form needs procedure what)
  (let ((parts (%closure-parts procedure)))
    (if (and parts (not (eq? (second parts) 'library)))
        (let ((form (if (%calls-itself? parts)
                        `(named-lambda (,(first parts) . ,(car (third parts))) ,@(cdr (third parts)))
                        `(lambda . ,(third parts)))))
          (%need-for-code! needs parts (if (first parts) (format #f "~a (the function ~a)" what (first parts)) what))
          (%in-dialect-of (second parts) form))
        (let ((name (%built-in-name procedure)))
          (when (and name (%accessor-parts procedure)) (%need-global! needs name))
          name))))

;; A local function knows itself by a name that is no global variable.
(define (%calls-itself? parts)
  (let ((name (first parts)))
    (and name (not (memq name (fifth parts))) (memq name (%symbols-in (cdr (third parts)))))))

(define (%in-dialect-of origin form) (if (eq? origin 'period) `(in-pc-scheme ,form) form))

(define (%refuse-closure what names)
  (error (format #f "~a closes over the local variable~a ~a" what (if (null? (cdr names)) "" "s") (%in-words names))))

(define (%need-for-code! needs parts what)
  (unless (null? (fourth parts))
    (%refuse-closure what (fourth parts)))
  (%need-macros! needs (third parts))
  (for-each (lambda (name) (%need-global! needs name)) (fifth parts)))

;; The name by which users know a procedure of the library, or #f. It prints as #<procedure NAME>.
(define (%built-in-name procedure)
  (let* ((text (format #f "~a" procedure))
         (name (and (string-prefix? "#<procedure " text)
                    (string->symbol (substring text 12 (- (string-length text) 1))))))
    (define (is-it? evaluate) (guard (fault ((error? fault) #f)) (eq? (evaluate name) procedure)))
    (cond ((not name) #f)
          ((is-it? eval) name)
          (else (and (is-it? %period-eval) `(in-pc-scheme ,name))))))

;; The defining form of a phase diagram, under a new name.
(define (%diagram-form needs model name given-source)
  (let* ((source (cons (car given-source)
                       (map (lambda (clause) (%with-portable-initial-values needs model clause)) (cdr given-source))))
         (own-procedures (map (lambda (clause) (%keyword-of (cadr clause))) (%clauses-of 'define (cdr source))))
         (mentioned (remove (lambda (name) (memq name own-procedures)) (%symbols-in source)))
         (functions (filter-map %closure-parts (%diagram-procedures model)))
         (captured (filter (lambda (name) (memq name mentioned)) (append-map fourth functions))))
    (unless (null? captured)
      (%refuse-closure (format #f "the ~a of ~a" (if (%process-definition model) "definition" "phase diagram") (%model-name model))
                       (delete-duplicates captured)))
    (%need-types! needs source)
    (%need-mentioned! needs source)
    (for-each (lambda (name) (%need-global! needs name)) (append-map fifth functions))
    (%in-dialect-of (second (car functions)) `(,(car source) ,name ,@(cdr source)))))

;; An initial value that came from a local variable gives way to the present value.
(define (%with-portable-initial-values needs model clause)
  (define (portable? code)
    (every (lambda (name) (or (assq name (cdr clause)) (guard (fault ((error? fault) #f)) (eval name) #t)))
           (fifth (%closure-parts (eval `(lambda () ,code))))))
  (define (portable variable)
    (if (portable? (second variable))
        variable
        (cons* (first variable)
               (%value-form needs (%state-variable model (first variable))
                            (format #f "the variable ~a of ~a" (first variable) (%model-name model)))
               (cddr variable))))
  (if (memq (car clause) '(variables continuous)) (cons (car clause) (map portable (cdr clause))) clause))
