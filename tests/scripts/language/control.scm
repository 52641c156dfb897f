;;; Tail calls, continuations, dynamic-wind, multiple values and exceptions.
(define-syntax show (syntax-rules () ((_ label form) (begin (display label) (display ": ") (write form) (newline)))))

;; More rounds than the recursion limit, so any of these would fail if it kept its frame.
(define (spin n via) (if (= n 0) 'done (via (lambda () (spin (- n 1) via)))))
(show "tail calls"
      (map (lambda (via) (spin 5100000 via))
           (list (lambda (next) (cond (#f 1) (else (and #t (or #f (when #t (case 1 (1 (next)))))))))
                 (lambda (next) (apply next '()))
                 (lambda (next) (call-with-values values next))
                 (lambda (next) (call/cc (lambda (k) (next)))))))
(show "deep recursion" (let count ((n 2000000)) (if (= n 0) 0 (+ 1 (count (- n 1))))))
(show "a capture at every depth" (let count ((n 200000)) (if (= n 0) 0 (+ 1 (call/cc (lambda (k) (count (- n 1))))))))
(show "runaway recursion is caught" (guard (e (#t 'caught)) (let loop () (+ 1 (loop)))))

(show "re-entry" (let ((k #f) (seen '()))
                   (let ((n (call/cc (lambda (here) (set! k here) 0))))
                     (set! seen (cons n seen))
                     (if (< n 3) (k (+ n 1)) seen))))
(show "map survives re-entry"
      (let ((k #f) (results '()))
        (let ((result (map (lambda (x) (call/cc (lambda (here) (if (= x 2) (set! k here)) x))) '(1 2 3))))
          (set! results (cons result results))
          (if (null? (cdr results)) (k 20) results))))
(show "letrec sets its variables last"
      (let ((again #f))
        (letrec ((x (call/cc (lambda (k) (set! again k) 0))) (y (call/cc (lambda (k) (set! again k) 0))))
          (if again (let ((k again)) (set! again #f) (set! x 1) (set! y 1) (k 0)) (+ x y)))))
(show "closures in a loop" (do ((i 0 (+ i 1)) (made '() (cons (lambda () i) made))) ((= i 3) (map (lambda (f) (f)) made))))
(show "loop variables step together" (let loop ((a 1) (b 2) (n 3)) (if (= n 0) (list a b) (loop b a (- n 1)))))

(define trail '())
(define (wound name thunk)
  (dynamic-wind (lambda () (set! trail (cons (list 'in name) trail))) thunk (lambda () (set! trail (cons (list 'out name) trail)))))
(show "winding" (let ((k #f))
                  (wound 'a (lambda ()
                              (wound 'b (lambda () (call/cc (lambda (here) (set! k here)))))
                              (wound 'c (lambda () (when k (let ((jump k)) (set! k #f) (jump #f)))))))
                  (reverse trail)))

(show "values" (list (call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) list)
                     (let ((a 0)) (let-values (((a . rest) (values 1 2 3)) ((b) (values a))) (list a rest b)))))
(define-values (first-value second-value . more) (values 1 2 3 4))
(show "define-values" (list first-value second-value more))

(show "guard" (list (guard (e ((symbol? e) e)) (guard (e ((string? e) 'inner)) (raise 'outer)))
                    (guard (e ((assq 'a e) => cdr)) (raise '((a . 42))))
                    (guard (e (else (list (error-object-message e) (error-object-irritants e)))) (error "bad:" 1 "two"))
                    (guard (e ((error? e) (condition/report-string e))) (vector-ref (vector) 0))))
(show "continuable" (with-exception-handler (lambda (e) 10) (lambda () (+ 1 (guard (e (#f 0)) (raise-continuable 'x))))))
(show "parameterize" (let ((p (make-parameter 1 (lambda (x) (* x 10))))) (list (p) (parameterize ((p 2)) (p)) (p))))
(show "promises" (let* ((n 0) (p (delay (begin (set! n (+ n 1)) n)))) (list (force p) (force p))))
(show "case-lambda" (let ((f (case-lambda ((a) 'one) ((a b) 'two) (all 'many)))) (list (f 1) (f 1 2) (f))))
(show "eval" (call/cc (lambda (k) (eval (list k ''escaped) (interaction-environment)))))
