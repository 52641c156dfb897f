;;; Source code laid out in lines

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
