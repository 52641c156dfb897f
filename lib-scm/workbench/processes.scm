;;; Pictures and checks of a model of processes

;; Both go by the text of the clauses, so they do not see what a macro adds, or which resource a variable holds.

;; The forms of a body, with those of the model's procedures that it calls.
(define (%reached-forms definition body)
  (%strip (%with-called-procedures definition (%part body 'forms))))

;; The first operands of the forms that start with the keyword. For `using` and `spawn`, what that list starts with.
(define (%subjects keyword forms)
  (filter-map (lambda (form)
                (and (list? form) (pair? (cdr form)) (if (memq keyword '(using spawn)) (%keyword-of (cadr form)) (cadr form))))
              (%parts-headed keyword forms)))

;;;; The picture

;; A rounded box for each body, and a square one for each resource, store and stock.
(define (%process-picture model)
  (let* ((definition (%process-definition model))
         (bodies (remove (lambda (body) (eq? (%part body 'kind) 'arrivals)) (%part definition 'bodies)))
         (facilities (%facilities definition)))
    (define (index thing) (list-index (lambda (other) (eq? other thing)) (append bodies facilities)))
    (define (arrow from to is-dashed words)
      (list (index from) (index to) #f is-dashed (%unless-null words (string-join (map %shown words) ", "))))
    (define (arrows body)
      (define forms (%reached-forms definition body))
      (define (uses name keywords) (filter (lambda (keyword) (memq name (%subjects keyword forms))) keywords))
      (define (facility-arrows facility)
        (let* ((name (%keyword-of facility))
               (out (uses name '(using seize release set-capacity! put)))
               (in (uses name '(get))))
          (append (%unless-null out (arrow body facility #f out))
                  (%unless-null in (arrow facility body #f in))
                  (if (and (null? out) (null? in) (pair? (%mentions name forms))) (list (arrow body facility #t '())) '()))))
      (define (process-arrows other)
        (let* ((name (%strip (%part other 'name)))
               (spawns (count (lambda (spawned) (eq? spawned name)) (%subjects 'spawn forms)))
               (words (append (if (> spawns 0) '(spawn) '()) (if (> (length (%parts-headed name forms)) spawns) '(call) '()))))
          (%unless-null words (arrow body other #t words))))
      (append (append-map process-arrows (%bodies-of-kind 'process definition)) (append-map facility-arrows facilities)))
    (list (%shown (%model-name model))
          (%declaration-notes definition)
          (append (map (lambda (body) (%body-node definition body)) bodies)
                  (append-map (lambda (key kind) (map (lambda (it) (%facility-node kind it)) (%part definition key)))
                              '(resources stores stocks) '(resource store stock)))
          (append-map arrows bodies))))

(define (%body-node definition body)
  (let ((clause (%strip (%part body 'clause))))
    (list (if (eq? (%part body 'kind) 'process) 'process 'first-process)
          (cons (case (%part body 'kind)
                  (process (string-join (map %shown (cadr clause))))
                  (start "start")
                  (arrival (string-append "arrivals every " (%code-text (cadr clause))))
                  (on (format #f "~a?~a" (%part body 'port) (string-join (map %shown (%strip (%part body 'parameters)))))))
                (%story definition (%strip (%part body 'forms))))
          '() '())))

(define (%facility-node kind declaration)
  (define (setting name value) (string-append name ": " (%code-text value)))
  (define (options forms)
    (if (null? forms)
        '()
        (cons (setting (%code-text (%unquoted (car forms))) (cadr forms)) (options (cddr forms)))))
  (let ((name (%keyword-of declaration))
        (forms (cdr (%strip declaration))))
    (list 'atomic
          (cons (format #f "~a ~a" kind name)
                (case kind
                  (resource (cons (setting "capacity" (car forms)) (options (cdr forms))))
                  (store (map setting '("capacity") forms))
                  (stock (map setting '("starts with" "capacity") forms))))
          '() '() name)))

(define (%unquoted form) (if (eq? (%keyword-of form) 'quote) (cadr form) form))

;;;; What devs check looks for

(define (%review-processes model note!)
  (let* ((definition (%process-definition model))
         (path (%model-path model))
         (source (%strip (%property model 'diagram-source #f)))
         (running (%running-forms definition))
         (has-macros (any %user-macro (%symbols-in source))))
    (define (warn-of names complaint)
      (for-each (lambda (name) (note! 'warning path complaint name)) names))
    (define (without used names) (remove (lambda (name) (memq name used)) names))
    (define (port-names side) (map %port-name (%part definition side)))
    (define (unmentioned names) (filter (lambda (name) (null? (%mentions name running))) names))
    (warn-of (without (map (lambda (body) (%part body 'port)) (%bodies-of-kind 'on definition)) (port-names 'inports))
             "no (on ...) clause reads the input port ~a")
    (unless has-macros
      (warn-of (without (%subjects 'output running) (port-names 'outports)) "no process writes the output port ~a")
      (warn-of (unmentioned (map (lambda (body) (%strip (%part body 'name))) (%bodies-of-kind 'process definition)))
               "the process ~a is never called or spawned")
      (warn-of (unmentioned (map %keyword-of (%facilities definition))) "no process uses ~a")
      (when (null? (%parts-headed 'release running))
        (warn-of (%subjects 'seize running) "~a is seized, but nothing is ever released")))
    (for-each (lambda (name) (note! 'error path "unbound variable ~a" name))
              (filter %unbound-global? (append-map (lambda (it) (fifth (%closure-parts it))) (%diagram-procedures model))))))

(define (%unbound-global? name)
  (guard (fault ((error? fault) #t)) (eval name) #f))

;; The forms of all the bodies and procedures that can come to run.
(define (%running-forms definition)
  (let* ((processes (%bodies-of-kind 'process definition))
         (roots (remove (lambda (body) (memq body processes)) (%part definition 'bodies)))
         (callable (append (%part definition 'procedures) (map (lambda (body) (%part body 'clause)) processes))))
    (%strip (%with-called-procedures `((procedures ,@callable)) (append-map (lambda (body) (%part body 'forms)) roots)))))
