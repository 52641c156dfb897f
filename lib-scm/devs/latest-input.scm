;;; The e and x that `eval` sees in an atomic model

(define-method (atomic-models %form-to-evaluate) (form)
  (define (input-variable name)
    `(,name (,(%fresh-identifier '%place) (,(%fresh-identifier '%latest-input) self ,(%quoted name)) new
                                          (,(%fresh-identifier 'send) self ,(symbol-append 'set- name) new))))
  `(,(%fresh-identifier 'let-syntax) ,(map input-variable '(e x)) ,form))

;; A run gives its input to the external function alone, and only a model of rules keeps it.
(define (%latest-input model name)
  (cond ((%rule-model? model) ((if (eq? name 'e) %latest-elapsed %latest-content) (%state model)))
        ((and (%within-run?) (eq? (%running-model) model))
         (error "in a run, only the external function knows e and x, so put their values into the form for" model))
        (else (%send model (symbol-append 'get- name)))))

(define %state-e (%make-accessor 'state-e 'state '%e))
(define %state-x (%make-accessor 'state-x 'state '%x))

(define (%latest-elapsed s) (if (null? (%state-e s)) 0 (%state-e s)))

;; Before the first input, x is a content with no port.
(define (%latest-content s) (if (null? (%state-x s)) (make-content) (%state-x s)))
