(define (try model)
  (let ((r (make-root model)))
    (send r on-output (lambda (time port value) (writeln "  sent on " port ": " value)))
    (send r inject 'in 1)
    (send r run-until 1)
    (writeln "  " (send model get-ind-vars))))

(writeln "bindings, clauses and data are no outputs, even with the name of a port")
(define-syntax with-pair
  (syntax-rules () ((_ (left right) pair body ...) (let ((left (car pair)) (right (cdr pair))) body ...))))
(define-atomic binder
  (inports in) (outports out)
  (phase on
    (on in
        (receive (output out) (values 1 2) (writeln "  " output out))
        (let-values (((output rest) (values 3 4))) (writeln "  " output rest))
        (with-pair (output out) '(5 . 6) (writeln "  " output out))
        (writeln "  " ((case-lambda ((output out) (list output out))) 7 8))
        (writeln "  " (case 'out ((output out) `(output out))))
        (continue))))
(try binder)
(define-atomic chooser
  (inports in) (outports out)
  (variables (output #t) (out 5))
  (phase on (on in (writeln "  " (cond (output out) (else 0))) (continue))))
(try chooser)

(writeln "a local procedure, in the diagram or around it")
(define-atomic caller
  (inports in) (outports out)
  (phase on
    (on (in out)
        (with-pair (output indent) (cons writeln "  ") (output indent "called with " out))
        (let ((output (lambda (n) (writeln "  called with " n)))) (output out))
        (output out 'outside)
        (continue))))
(try caller)
(define (make-reporter output word)
  (define-atomic reporter (inports in) (phase on (on in (output word) (continue))))
  reporter)
(try (make-reporter writeln "  reported"))

(writeln "an output within a local macro")
(let-syntax ((with-nothing (syntax-rules () ((_ () action) action))))
  (let ()
    (define-atomic inner (inports in) (outports out) (phase on (on in (with-nothing () (output out 'deep)) (continue))))
    (try inner)))

(writeln "a global procedure that is defined later")
(define-atomic early (inports in) (phase on (on (in n) (output "text") (output n) (continue))))
(define (output value) (writeln "  printed " value))
(try early)

(writeln "a global that is no procedure")
(define output #t)
(define out 9)
(define-atomic verbose
  (inports in) (outports out)
  (phase on (on in (cond (output (writeln "  verbose") (output out out))) (continue))))
(try verbose)
