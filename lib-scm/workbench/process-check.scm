;;; What devs check looks for in a model of processes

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
      (warn-of (unmentioned (%process-names definition))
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
