;;; The base

;; A saved model starts with this and a checksum of the rest, so that a file which someone has edited is left alone.
(define %saved-model-heading ";;; Written by save-model, format 1, checksum ")

;;> Writes a model into the model base, as source that loads again, with the global definitions that it uses. Never
;;> replaces a file that it did not write, or that was edited since. Returns the path.
(define (save-model model)
  (unless (%is-a? model models)
    (error 'save-model "expected a model, but got" model))
  (let* ((stem (%name->file-stem (%model-name model)))
         (path (%find-or-join (%model-base) (string-append stem ".scm")))
         (source (%explain-errors (lambda () (format #f "save-model: cannot save ~a" (%model-name model)))
                                  (lambda () (%forms->text (%model-forms model (make-hash-table)))))))
    (for-each (lambda (path)
                (when (and (file-exists? path) (not (%written-by-save-model? (%file-text path))))
                  (error (format #f "save-model: ~a exists, and is not as save-model wrote it, so it was not replaced"
                                 path))))
              (list path (%find-or-join (%model-base) (string-append stem ".m"))))
    (%write-base-file path (%with-saved-model-heading source))
    path))

(define (%with-saved-model-heading source)
  (format #f "~a~a~%~a" %saved-model-heading
          (fold (lambda (character sum) (modulo (+ (* sum 131) (char->integer character)) 999999937))
                0
                (string->list source))
          source))

(define (%written-by-save-model? text)
  (let ((end (string-index text #\newline)))
    (and end (string=? text (%with-saved-model-heading (substring text (+ end 1)))))))

;;> (in-pc-scheme form)
;;> Evaluates a form in the pc-scheme dialect, as if at top level. Files from `save-model` use it for period code.
(define-syntax in-pc-scheme
  (syntax-rules ()
    ((_ form) (%period-eval 'form))))

;; Components get variables such as shop/oven, so that they hide no name that a function uses. `seen` is the set of
;; the global definitions that the file has already.
(define (%model-forms top seen)
  (define variables (make-hash-table eq?))
  (define taken (make-hash-table eq?))
  (define forms '())
  (define (emit! . more) (set! forms (append (reverse more) forms)))
  (define (variable-of model)
    (unless (hash-table-exists? variables model)
      (let* ((name (symbol-append (%model-name top) '/ (%model-name model)))
             (count (+ (hash-table-ref/default taken name 0) 1)))
        (hash-table-set! taken name count)
        (hash-table-set! variables model (if (= count 1) name (symbol-append name '& count)))))
    (hash-table-ref variables model))
  ;; In a copy, a variable that names a component of the original means the component of that name.
  (define (part-variable model)
    (cond ((eq? model top) (%model-name top))
          ((let ((parts (%preorder top)))
             (or (memq model parts) (find-tail (lambda (part) (eq? (%model-name part) (%model-name model))) parts)))
           => (lambda (parts) (variable-of (car parts))))
          (else #f)))
  (define needs (%make-needs part-variable seen (lambda (other) (%model-forms other seen))))
  (define (tell! model . message) (emit! `(send ,(variable-of model) ,@message)))
  (define (list-of models) (list 'quasiquote (map (lambda (model) (list 'unquote (variable-of model))) models)))

  (define (create! model)
    (let ((name `',(%model-name model))
          (diagram (and (%is-a? model atomic-models) (%property model 'diagram-source #f)))
          (class (%savable-class model)))
      ;; The dialect decides who wins a tie.
      (define (as-made form) (if (and (%is-a? model digraph-models) (%last-first? model)) `(in-pc-scheme ,form) form))
      (cond ((and (%is-a? model atomic-models) (%ready-name model)) (create-ready! model name))
            (diagram
             (emit! (cond ((%fmu-of model)
                           => (lambda (fmu) `(make-fmu ',(variable-of model) ,(%fmu-path fmu) 'step ,(%fmu-step fmu))))
                          (else (%diagram-form needs model (variable-of model) diagram))))
             (for-each (lambda (function) (save-function! model function)) (%replaced-functions model))
             (unless (eq? model top)
               (emit! `(define ,(variable-of model) (send ,(variable-of model) copy ,name)))))
            (else
             (emit! (if (eq? model top)
                        (as-made `(make-pair ,class ,name))
                        `(define ,(variable-of model) ,(as-made `(make-model ,class ,name)))))
             (for-each (lambda (setter ports)
                         (when ports
                           (%need-types! needs ports)
                           (tell! model setter `',ports)))
                       '(def-inports def-outports)
                       (list (send model get-inports) (send model get-outports)))
             (when (%is-a? model atomic-models)
               (tell! model 'def-state `',(remove (lambda (name) (memq name '(sigma phase))) (send model get-ind-vars)))
               (for-each (lambda (function) (save-function! model function))
                         (append '(ext-transfn int-transfn outputfn time-advancefn)
                                 (if (%is-a? model parallel-models) '(confluentfn) '()))))))))

  ;; A ready model is written as its name in the library, and what the program has changed in it.
  (define (create-ready! model name)
    (let ((original (%ready-original (%ready-name model)))
          (source `(ready-model ',(%ready-name model))))
      (define (changed? read) (not (equal? (read model) (read original))))
      (emit! (if (eq? model top)
                 `(send ,source make-new ,name)
                 `(define ,(variable-of model) (send ,source copy ,name))))
      (for-each (lambda (side setter)
                  (when (changed? (lambda (model) (%port-declarations model side)))
                    (%need-types! needs (%port-declarations model side))
                    (tell! model setter `',(%port-declarations model side))))
                '(inports outports)
                '(def-inports def-outports))
      (when (changed? (lambda (model) (send model get-ind-vars)))
        (tell! model 'def-state `',(cddr (send model get-ind-vars))))
      (for-each (lambda (function) (when (changed? (%function-getter function)) (save-function! model function)))
                '(ext-transfn int-transfn outputfn time-advancefn))))

  (define (save-function! model function)
    (let ((procedure ((%function-getter function) model)))
      (when (and procedure (not (%function-of-class? model function procedure)))
        (let ((form (%value-form needs procedure (format #f "the ~a of ~a" function (%model-name model)))))
          (tell! model (symbol-append 'set- function)
                 (if (and (eq? function 'selectfn) (%property model 'diagram-source #f))
                     (%with-components-named model procedure form)
                     form))))))

  (define (state-form model)
    (define (slot name value)
      (list `',name (%value-form needs value (format #f "the variable ~a of ~a" name (%model-name model)))))
    (define (is-index? name) (memq name (%property model 'indexes '())))
    ;; A model at its start is written as a copy of it would be, with the first hold still to take.
    (let ((source (if (%at-start? model) (%copy-model model (%model-name model)) model)))
      (when (and (%process-definition source) (not (null? (%state-variable source '%processes))))
        (error (format #f "the processes of ~a have run, and cannot be written as source; ~a" (%model-name model)
                       "save the model before its run or after a reset, and its state with save-all-state")))
      `(make-state ,@(append-map (lambda (name) (slot name (%portable-instance (%state-variable source name))))
                                 (remove is-index? (%record-fields (%state source)))))))

  (define (save-state! model receiver)
    (emit! `(send ,receiver set-s ,(state-form model)))
    (unless (zero? (%initial-elapsed model))
      (emit! `(send ,receiver set-e ,(%initial-elapsed model)))))

  (define (save-digraph! model)
    (define executive (and (%is-a? model network-models) (%first-child model)))
    (define (save-link! source destination from to)
      (if executive
          (tell! executive 'link (variable-of source) `',from (variable-of destination) `',to)
          (tell! model 'add-couple (variable-of source) (variable-of destination) `',from `',to)))
    (cond (executive (tell! model 'set-executive (variable-of executive))
                     (for-each (lambda (child) (tell! executive 'add-model (variable-of child)))
                               (cdr (%children model))))
          ((%is-a? model digraph-models) (tell! model 'specify-children (list-of (%children model)))))
    (for-each (lambda (link) (apply save-link! link)) (%couplings model))
    (unless (null? (%priority model))
      (tell! model 'set-priority (list-of (%priority model)))))

  (define (save-kernel! model cell)
    (let ((members (%members model))
          (member-form (lambda (member) `(send ,(variable-of model) get-child ',(%model-name member)))))
      (tell! model 'set-init-cell (variable-of cell))
      (when (%controller model)
        (tell! model 'set-controller (variable-of (%controller model))))
      (unless (null? members)
        (let ((stem `',(%stem-of-members model)))
          (cond ((and (%is-a? model cellular-models) (%box-of-cells model))
                 (tell! model 'make-init-active-cells stem `',(%box-of-cells model)))
                ((%tree-model? model) (tell! model 'make-members stem (send model get-levels) (send model get-branches)))
                (else (tell! model 'make-kernel-members stem (length members))))
          (when (and (%is-a? model cellular-models) (not (%fills-box-in-order? model)))
            (tell! model 'set-newcells-positions `',(map (lambda (cell) (send cell get-cell-position)) members)))))
      (for-each (lambda (setting)
                  (when (and (cadr setting) (not (eq? (car setting) 'branches)))
                    (tell! model (symbol-append 'set- (car setting)) `',(cadr setting))))
                (%kernel-settings model))
      (tell! model 'set-out-in-coup `',(send model get-out-in-coup))
      (unless (null? (%priority model))
        (tell! model 'set-priority
               (list 'quasiquote (map (lambda (member) (list 'unquote (member-form member))) (%priority model)))))
      (for-each (lambda (member)
                  (save-differences! member cell (member-form member)))
                members)))

  ;; A member starts as a copy of the init-cell, so only the states that differ from that one's are written.
  (define (save-differences! part original receiver)
    (cond ((%is-a? part atomic-models)
           (unless (and (equal? (state-form part) (state-form original))
                        (= (%initial-elapsed part) (%initial-elapsed original)))
             (save-state! part receiver)))
          ((equal? (map %model-name (%children part)) (map %model-name (%children original)))
           (for-each (lambda (child twin)
                       (save-differences! child twin `(send ,receiver get-child ',(%model-name child))))
                     (%children part)
                     (%children original)))
          (else (error (format #f "the member ~a has other components than its init-cell" (%model-path part))))))

  (hash-table-set! variables top (%model-name top))
  (hash-table-set! seen (%model-name top) #t)
  (let save! ((model top))
    (let ((cell (and (%is-a? model kernel-models) (send model get-init-cell))))
      (for-each save! (cond (cell (delete #f (list cell (%controller model))))
                            ((%is-a? model coupled-models) (%children model))
                            (else '())))
      (create! model)
      (cond ((%is-a? model atomic-models) (save-state! model (variable-of model)))
            (else (if cell (save-kernel! model cell) (save-digraph! model))
                  (save-function! model 'selectfn)))))
  (%forms-with-needs needs (reverse forms)))

;; In a select function that define-coupled was given, the name of a component is no variable, but that component.
(define (%with-components-named model procedure form)
  (let* ((parts (%closure-parts procedure))
         (names (if (and (pair? form) (eq? (car form) 'lambda))
                    (filter (lambda (name)
                              (and (%child-named model name)
                                   (not (memq name (append (fifth parts) (%symbols-in (cadr form)))))))
                            (%symbols-in form))
                    '())))
    (if (null? names)
        form
        `(lambda ,(cadr form)
           (let ,(map (lambda (name) `(,name (send (this-model) get-child ',name))) names) ,@(cddr form))))))

(define (%fills-box-in-order? model)
  (and (%box-of-cells model)
       (equal? (map (lambda (cell) (send cell get-cell-position)) (%children model))
               (%box-positions (%box-of-cells model)))))

;; Whether a model of this class of the library has the function from the start.
(define (%function-of-class? model function procedure)
  (let ((initial (%initializer (%library-class (%savable-class model)) function)))
    (and initial (%same-code? procedure (initial)))))

(define (%accessor-of? variable selector)
  (memq selector (list (symbol-append 'get- variable) (symbol-append 'set- variable))))

;; A class from make-class, or one that only gives functions, adds nothing that the model itself does not hold.
(define (%savable-class model)
  (let ((known '(atomic-models parallel-models executive-models forward-models table-models digraph-models network-models
                 broadcast-models hypercube-models cellular-models controlled-models tree-models)))
    (define (known? class) (and (memq (%class-name class) known) (eq? class (%library-class (%class-name class)))))
    (define (adds-nothing? class)
      (let ((held (filter (lambda (name) (memq name %initializable-computed-variables)) (instvars class))))
        (and (equal? held (instvars class))
             (every (lambda (selector) (any (lambda (name) (%accessor-of? name selector)) held)) (methods class)))))
    (let next ((classes (%class-lineage (%class-of model))))
      (cond ((known? (car classes)) (%class-name (car classes)))
            ((adds-nothing? (car classes)) (next (cdr classes)))
            (else (error (format #f "~a is of the class ~a, whose methods and variables cannot be written"
                                 (%model-name model) (%class-name (car classes)))))))))

;;;; Layout

(define (%forms->text forms)
  (call-with-output-string
   (lambda (port) (for-each (lambda (form) (%lay-out form 0 port) (newline port)) forms))))

(define (%abbreviation form)
  (and (list? form) (= (length form) 2)
       (cond ((assq (car form) '((quote . "'") (quasiquote . "`") (unquote . ",") (unquote-splicing . ",@"))) => cdr)
             (else #f))))

;; Quoted data is left to `write`, which minds data that holds itself.
(define (%form->line form)
  (cond ((equal? (%abbreviation form) "'") (format #f "'~s" (cadr form)))
        ((%abbreviation form) => (lambda (mark) (string-append mark (%form->line (cadr form)))))
        ((list? form) (string-append "(" (string-join (map %form->line form)) ")"))
        (else (format #f "~s" form))))

(define (%lay-out form indent port)
  (let ((line (%form->line form)))
    (if (or (<= (+ indent (string-length line)) 100) (> indent 60) (not (list? form)) (null? form) (%abbreviation form))
        (display line port)
        (let ((heading (%heading-length form)))
          (format port "(~a" (string-join (map %form->line (take form heading))))
          (let next ((parts (drop form heading)))
            (unless (null? parts)
              (format port "~%~a" (make-string (+ indent 2) #\space))
              (let ((slot? (and (eq? (car form) 'make-state) (pair? (cdr parts)))))
                (when slot? (format port "~a " (%form->line (car parts))))
                (%lay-out (if slot? (cadr parts) (car parts)) (+ indent 2) port)
                (next (if slot? (cddr parts) (cdr parts))))))
          (display ")" port)))))

;; How many parts of a form stay on its first line.
(define (%heading-length form)
  (min (length form)
       (cond ((eq? (car form) 'send) 3)
             ((and (symbol? (car form)) (not (memq (car form) '(cond begin make-state in-pc-scheme)))) 2)
             (else 1))))
