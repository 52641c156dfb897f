;;; A program keeps the names of the new forms for itself, even below their first use. It has no libraries, so \a is text.
(define (use)
  (list (import 'x) (include "parts/doubled.scm") (access use use) (syntax-error "late") (cond-expand (list 1))
        (define-library 1) (apply-if 1 2 3) (fluid-lambda 1) (build-module 1 2 3) (mk-e 1)))
(define (import . any) 1)
(define (include . any) 2)
(define (access . any) 3)
(define (syntax-error . any) 4)
(define (cond-expand . any) 5)
;; No look at the file finds these.
(for-each (lambda (name) (eval `(define (,name . any) ',name))) '(define-library apply-if fluid-lambda build-module mk-e))
(writeln (use) " " (string-length "mbase\buf.m"))
