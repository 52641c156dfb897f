;;; The special forms of a process

(define (%expect-usage fits? form)
  (%expect fits? form (fourth (assq (%keyword-of form) %process-forms))))

;; The transformer of them all, for one definition. It runs after that of define-processes has returned.
(define (%process-form-expander definition)
  (let ((rename (%diagram-renamer)))
    (lambda (form macro-scope use-scope)
      (let ((entry (assq (%keyword-of form) %process-forms)))
        (parameterize ((%diagram-renamer rename))
          (guard (raised ((%refusal? raised) (apply %error-at (cdr raised))))
            (%expect-usage (and (list? form) (<= (second entry) (length (cdr form)) (third entry))) form)
            ((last entry) form definition)))))))

;; Gives the forms before a last one that starts with the keyword, and that one or #f.
(define (%split-at-ending keyword forms)
  (let ((ending (and (eq? (%keyword-of (last forms)) keyword) (list? (last forms)) (last forms))))
    (let ((others (if ending (list-head forms (- (length forms) 1)) forms)))
      (for-each (lambda (early) (%refuse early "this ~a must come last" keyword)) (%clauses-of keyword others))
      (values others ending))))

;; The value of the forms, after which `leave` is done.
(define (%then-leaving forms leave)
  (%code (let ((value (begin ,@forms))) ,leave value)))

(define (%else-code ending)
  (if ending (%code (begin #f ,@(cdr ending))) #f))

(define (%wait-for-code form definition)
  (%code (let try () (if (%wait-for! (if ,(cadr form) #t #f)) #t (try)))))

(define %request-options '(amount priority patience))

(define (%seize-code form definition)
  (%check-options form (cddr form) %request-options)
  (%code (%seize! ,@(cdr form))))

(define (%using-code form definition)
  (%expect-usage (and (pair? (cadr form)) (list? (cadr form))) form)
  (%check-options form (cdadr form) %request-options)
  (receive (body ending) (%split-at-ending 'else (cddr form))
    (%code (if (%use! ,@(cadr form)) ,(%then-leaving body (%code (%end-use!))) ,(%else-code ending)))))

(define (%within-code form definition)
  (receive (body ending) (%split-at-ending 'else (cddr form))
    (%code (%within! ,(cadr form) ,(%then-leaving body (%code (%leave-scope!))) ,(%else-code ending)))))

(define (%interruptible-code form definition)
  (receive (body ending) (%split-at-ending 'interrupted (cdr form))
    (let ((names (and ending (pair? (cdr ending)) (cadr ending))))
      (%expect-usage (and (list? names) (<= (length names) 1) (every %identifier? names)) form)
      (%code (%interruptible! ,(%then-leaving body (%code (%leave-scope!)))
                              (let ,(map (lambda (cause) (%code (,cause (%resumed-value)))) names) #f ,@(cddr ending)))))))

(define (%spawn-code form definition)
  (%expect-usage (and (%keyword-of (cadr form)) (list? (cadr form))) form)
  (let* ((name (%keyword-of (cadr form)))
         (arguments (cdadr form))
         (processes (%bodies-of-kind 'process definition))
         (names (map (lambda (body) (%strip (%part body 'name))) processes))
         (body (find (lambda (body) (eq? (%strip (%part body 'name)) name)) processes)))
    (unless body
      (%refuse form "spawn needs one of the model's processes, which are ~a, but got ~a~a"
               (%in-words names) name (%suggestion name names)))
    (unless (= (length arguments) (length (%part body 'parameters)))
      (%refuse form "the process ~a has the parameters ~a, but gets ~a"
               name (%strip (%part body 'parameters)) (%brief (%strip arguments))))
    (%code (%spawn! ,@arguments ,(%body-number body definition)))))

(define (%process-output-code form definition)
  (%expect-usage (%identifier? (cadr form)) form)
  (let ((port (%strip (cadr form))))
    (%check-port definition 'outports port form)
    (%code (let ((value ,(if (pair? (cddr form)) (caddr form) (%code '()))))
             ,@(%type-check "output port" port (%declared-type definition 'outports port))
             (%output! ',port value)))))

;; Each is (keyword least-operands most-operands usage expander), where (expander form definition) gives the code.
(define %process-forms
  (let ((calling (lambda (primitive) (lambda (form definition) (cons (%renamed primitive) (cdr form))))))
    `((wait 1 1 "(wait time)" ,(calling '%wait!))
      (wait-until 1 1 "(wait-until time)" ,(calling '%wait-until!))
      (wait-for 1 1 "(wait-for test)" ,%wait-for-code)
      (using 2 +inf.0 "(using (resource option ...) body ... [(else body ...)])" ,%using-code)
      (seize 1 +inf.0 "(seize resource option ...)" ,%seize-code)
      (release 1 1 "(release resource)" ,(calling '%release!))
      (put 2 2 "(put store item) or (put stock amount)" ,(calling '%put!))
      (get 1 2 "(get store) or (get stock amount)" ,(calling '%get!))
      (spawn 1 1 "(spawn (name argument ...))" ,%spawn-code)
      (this-process 0 0 "(this-process)" ,(calling '%this-process))
      (join 1 1 "(join process)" ,(calling '%join!))
      (within 2 +inf.0 "(within time body ... [(else body ...)])" ,%within-code)
      (interruptible 2 +inf.0 "(interruptible body ... (interrupted (cause) body ...))" ,%interruptible-code)
      (interrupt 1 2 "(interrupt process [cause])" ,(calling '%interrupt!))
      (output 1 2 "(output port [value])" ,%process-output-code))))
