;;; Runs a task of plain.scm, given as the argument, in Guile, with a generic function for `send`.
(use-modules (oop goops))
(define task (string->symbol (cadr (command-line))))
(define (seconds) (/ (get-internal-real-time) internal-time-units-per-second))
(define-class <account> () (balance #:init-value 0 #:accessor balance))
(define-method (tell (account <account>) amount) (set! (balance account) (+ (balance account) amount)) (balance account))
(define receiver (make <account>))
(include "plain.scm")
