;;; The code of a definition of processes

;; Each body becomes a lambda, and each special form in it a call of a primitive. %compile-processes then turns the
;; lambdas into the model's internal transition function.

(define (%expand-processes form)
  (let ((definition (%parse-processes form)))
    (%code (let* ((model (let* ,(%initial-bindings definition)
                           (%process-model ',(cadr form) ',(cons (car form) (cddr form)) ',definition
                                           (list ,@(map car (%part definition 'variables)))
                                           (reverse marks))))
                  ,@(%type-test-bindings definition))
             (%with-keywords ,(map car %process-forms) (%transformer ',(%process-form-expander definition))
                             ,(%with-model-variables definition (%installation-code definition)))))))

;; The procedures are shared by all copies, so a variable is that of whichever model is running.
(define (%with-model-variables definition code)
  (let ((variables (append (%part definition 'variables) (map (lambda (it) (list (car it) #f)) (%facilities definition)))))
    (%code (let-syntax ((s (%place (%running-state) value value))) ,(%with-variable-places variables code)))))

(define (%installation-code definition)
  (let ((bodies (%part definition 'bodies)))
    (%code (let ()
             ,@(%part definition 'procedures)
             (define (results s) (list ,@(map (lambda (result) (%at result (%code (cons ',(car result) ,(cadr result)))))
                                              (%part definition 'results))))
             ,@(if (null? (%part definition 'results)) '() (%code ((%install-results! model results))))
             (%install-processes! model
                                  (lambda ,(map %body-name bodies) ,@(map (lambda (it) (%body-code it definition)) bodies) #t)
                                  (lambda () ,@(%facility-code definition) #t)
                                  (lambda () ,@(%start-processes-code definition) #t)
                                  (lambda (port value) ,(%input-code definition))
                                  (list results ,@(map caadr (%part definition 'procedures))))))))

;; Only a `process` has a name that the user's code can see.
(define (%body-name body)
  (if (eq? (%part body 'kind) 'process) (%part body 'name) (%fresh-identifier (symbol-append '% (%part body 'name)))))

(define (%body-code body definition)
  (define forms (%part body 'forms))
  (%at (%part body 'clause)
       (if (eq? (%part body 'kind) 'arrivals)
           (%code (lambda () (let next () (%wait! ,@forms) (%spawn! ,(+ (%body-number body definition) 1)) (next))))
           (%code (lambda ,(%part body 'parameters) ,@forms)))))

(define (%facility-code definition)
  (define (made-by maker)
    (lambda (declaration)
      (%at declaration (%code (set! ,(car declaration) (,maker ',(car declaration) ,@(cdr declaration)))))))
  (append (map (made-by (%code %named-resource)) (%part definition 'resources))
          (map (made-by (%code %named-store)) (%part definition 'stores))
          (map (made-by (%code %named-stock)) (%part definition 'stocks))))

(define (%start-processes-code definition)
  (filter-map (lambda (body)
                (and (memq (%part body 'kind) '(start arrivals))
                     (%code (%start-process! ,(%body-number body definition)))))
              (%part definition 'bodies)))

(define (%input-code definition)
  (define (start body)
    (%at (%part body 'clause)
         (%code (%start-process! ,@(if (null? (%part body 'parameters)) '() (%code (value)))
                                 ,(%body-number body definition)))))
  (define (on-port declaration)
    (let ((port (%port-name declaration)))
      (%code ((eq? port ',port)
              ,@(%type-check "input port" port (%declared-type definition 'inports port))
              ,@(map start (filter (lambda (body) (eq? (%part body 'port) port)) (%bodies-of-kind 'on definition)))))))
  (%code (cond ,@(map on-port (%part definition 'inports)))))
