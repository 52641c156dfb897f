;;; Evaluating and loading

;; A class may give the form more names to see.
(define (%evaluate-in-object form object origin)
  ((%method-from-form '() (or (send-if-handles object %form-to-evaluate form) form) origin) object))

;; A procedure of an object and the parameters, which evaluates the form as a method would.
(define (%method-from-form parameters form origin)
  (%evaluate-all (list (cons (list (%fresh-identifier '%method) 'eval parameters form) 0)) origin #f))

;;> (access variable object)
;;> The value of the variable as `eval` sees it in a model or another object. `set!` can write through it.
(define-syntax access
  (%transformer
   (%yielding (lambda (form scope)
                (if (and (%operand-count? form 2 2) (%identifier? (cadr form)))
                    (let ((object (%fresh-identifier 'object)))
                      `(,(%fresh-identifier '%access) ,(%quoted (cadr form)) ,(caddr form)
                        (,(%fresh-identifier 'lambda) (,object) ,(%as-call (list (car form) (cadr form) object)))))
                    "bad syntax: expected (access variable object)")))))

;; A call, so that set! can take it. The last argument calls the program's own `access`, if a later file defines one.
(define (%access variable object call-programs)
  (if (%taken-by-program? 'access) (call-programs object) (eval variable object)))

(define (%set-accessed! variable object call-programs value)
  (eval (list (%fresh-identifier 'set!) variable (%quoted value)) object))
