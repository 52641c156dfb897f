;;; Templates for the code of diagrams

;; The `rename` of the macro use that is being expanded.
(define %diagram-renamer (make-parameter #f))

(define (%renamed name) ((%diagram-renamer) name))

;; Its `compare`.
(define %diagram-comparer (make-parameter #f))

;; Whether the code around that macro use binds the identifier.
(define (%bound-around-diagram? identifier)
  (not ((%diagram-comparer) identifier (%renamed (%strip identifier)))))

;; Like quasiquote, but hygienic: every name in the template is renamed.
(define-syntax %code
  (er-macro-transformer
   (lambda (form rename compare)
     (let build ((part (cadr form)))
       (cond ((symbol? part) (list (rename '%renamed) (list (rename 'quote) part)))
             ((not (pair? part)) (list (rename 'quote) part))
             ((eq? (car part) 'unquote) (cadr part))
             ((and (pair? (car part)) (eq? (caar part) 'unquote-splicing))
              (list (rename 'append) (cadar part) (build (cdr part))))
             (else (list (rename 'cons) (build (car part)) (build (cdr part)))))))))

;; Errors in the code point at the user's clause.
(define (%at clause code) (%placed (%position clause) code))

;; A transformer for `(keyword name clause ...)`, which defines the model that the code from (expand form) makes.
(define (%model-definer expand)
  (lambda (form rename compare)
    (parameterize ((%diagram-renamer rename) (%diagram-comparer compare))
      (guard (raised ((%refusal? raised) (%code (%error-at ,@(cdr raised)))))
        (let ((code (expand form)))
          (%code (define ,(cadr form) (%define-pair! ,code))))))))
