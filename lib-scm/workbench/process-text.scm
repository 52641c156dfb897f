;;; What the text of a model of processes tells

;; Its picture and its check go by this, so they do not see what a macro adds, or which resource a variable holds.

(define (%process-names definition)
  (map (lambda (body) (%strip (%part body 'name))) (%bodies-of-kind 'process definition)))

;; The forms of a body, with those of the model's procedures that it calls.
(define (%reached-forms definition body)
  (%strip (%with-called-procedures definition (%part body 'forms))))

;; The first operands of the forms that start with the keyword. For `using` and `spawn`, what that list starts with.
(define (%subjects keyword forms)
  (filter-map (lambda (form)
                (and (list? form) (pair? (cdr form)) (if (memq keyword '(using spawn)) (%keyword-of (cadr form)) (cadr form))))
              (%parts-headed keyword forms)))
