;;; A random model that draws random numbers, coupled to a source of inputs.
(load "random-models.scm")

(define-atomic post
  (outports out)
  (variables (sent 0))
  (phase sending
    (hold (given (< sent 4)) (random 5))
    (timeout (output out (list 'letter sent)) (set! sent (+ sent 1)) (goto sending))))

(define (random-site number)
  (let ((model (model-of (random-clauses number #t))))
    (define-coupled site
      (outports log)
      (components post (world model))
      (couple (post out) (world in))
      (couple (world log) (site log)))
    site))

(define (root-of site number)
  (make-root site 'seed number 'mode (if (even? number) 'classic 'parallel) 'warm-up (modulo number 7)))

(define (print-outputs root)
  (send root on-output (lambda (time port value) (writeln time " " value))))
