;;; Runs a task of plain.scm, given by --set task=NAME.
(define task (parameter 'task 'calls))
(define (seconds) (/ (current-jiffy) (jiffies-per-second)))
(define-class account (instvars (balance 0)))
(define-method (account deposit) (amount) (set! balance (+ balance amount)) balance)
(define receiver (make-instance account))
(define-syntax tell (syntax-rules () ((_ object amount) (send object deposit amount))))
(load "plain.scm")
