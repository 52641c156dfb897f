;;; Random models give the events and the statistics of the plain implementation, in both modes.
;;; For a longer search, use --set models=N and --set from=N.
(load "parts/plain.scm")
(load "parts/random-models.scm")

(define (run-product model inputs mode)
  (let ((root (make-root (send model copy 'trial) 'mode mode))
        (seen '()))
    (send root on-output (lambda (time port value) (set! seen (cons (list (exact time) port value) seen))))
    (for-each (lambda (input) (send root run-until (first input)) (send root inject (second input) (third input))) inputs)
    (send root run-until horizon)
    (reverse seen)))

(define (first-difference expected found)
  (define (head events) (if (null? events) 'nothing (car events)))
  (if (equal? (head expected) (head found))
      (first-difference (cdr expected) (cdr found))
      (format #f "expected ~s, found ~s" (head expected) (head found))))

(define events 0)

(define (check number)
  (let* ((clauses (random-clauses number #f))
         (inputs (random-inputs))
         (expected (map (lambda (event) (cons (exact (car event)) (cdr event))) (run-plainly clauses inputs horizon)))
         (model (model-of clauses)))
    (set! events (+ events (length expected)))
    (for-each (lambda (mode)
                (let ((found (run-product model inputs mode)))
                  (unless (equal? found expected)
                    (writeln "model " number ", " mode ": " (first-difference expected found)))))
              '(classic parallel))))

(define models (parameter 'models 100))
(for-each check (iota models (parameter 'from 0)))
(writeln models " models, " events " events")
