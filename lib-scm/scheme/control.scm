;;; Continuations and exceptions

;;> Calls `producer`, and then `consumer` with the values that it returned.
(define (call-with-values producer consumer)
  (apply consumer (%values->list (producer))))

;;> Calls `thunk`. `before` runs whenever control enters that call, and `after` whenever it leaves.
(define (dynamic-wind before thunk after)
  (define handlers (%handlers))
  (define (under-these-handlers procedure) (lambda () (%with-handlers handlers procedure)))
  (before)
  (%set-winders! (cons (cons (under-these-handlers before) (under-these-handlers after)) (%winders)))
  (let ((result (thunk)))
    (%set-winders! (cdr (%winders)))
    (after)
    result))

;; Leaves and enters calls of dynamic-wind until `target` are the ones in force.
(define (%wind-to target)
  (unless (eq? (%winders) target)
    (let wind ((target target) (deeper-by (- (length (%winders)) (length target))))
      (let ((present (%winders)))
        (cond ((eq? present target))
              ((> deeper-by 0)
               (%set-winders! (cdr present))
               ((cdar present))
               (wind target (- deeper-by 1)))
              (else (wind (cdr target) (+ deeper-by 1))
                    ((caar target))
                    (%set-winders! target)))))))

;;> Calls `receiver` with a procedure that makes this call return, at any time and any number of times.
(define (call-with-current-continuation receiver)
  (%capture
   (lambda (rest)
     (define winders (%winders))
     (define (continuation . results)
       (%check-reachable rest)
       (%wind-to winders)
       (%resume rest (apply values results)))
     (receiver continuation))))

;;> Short for `call-with-current-continuation`.
(define call/cc call-with-current-continuation)

(%allow-tail-calls! call-with-values)
(%allow-tail-calls! call/cc)

(define (%with-handlers handlers thunk)
  (let ((outer (%handlers)))
    (%set-handlers! handlers)
    (let ((result (thunk)))
      (%set-handlers! outer)
      result)))

;;> Calls `thunk`. Whatever is raised meanwhile is passed to `handler`.
(define (with-exception-handler handler thunk)
  (unless (procedure? handler)
    (error 'with-exception-handler "expected a procedure as the handler, but got" handler))
  (%with-handlers (cons handler (%handlers)) thunk))

;;> Like `raise`, but returns what the handler returns.
(define (raise-continuable value)
  (let ((handlers (%handlers)))
    (if (null? handlers)
        (raise value)
        (%with-handlers (cdr handlers) (lambda () ((car handlers) value))))))

;; The VM calls this with whatever is raised. If the handler returns, the next one gets its turn.
(define (%handle value)
  (let ((handler (car (%handlers))))
    (%set-handlers! (cdr (%handlers)))
    (handler value)
    (raise value)))

;;> (guard (variable clause ...) body ...)
;;> Evaluates the body. What it raises is bound to the variable for the `cond` clauses; if none applies, it goes on up.
(define-syntax guard
  (syntax-rules (else)
    ((_ (variable clause ... (else . otherwise)) . body)
     (%guard (lambda () . body) (lambda (variable pass-on) (cond clause ... (else . otherwise)))))
    ((_ (variable clause ...) . body)
     (%guard (lambda () . body) (lambda (variable pass-on) (cond clause ... (else (pass-on))))))))

(define (%guard body handle)
  ((call/cc
    (lambda (leave)
      (define (handler raised)
        ((call/cc
          (lambda (go-back)
            (leave (lambda () (handle raised (lambda () (go-back (lambda () (raise-continuable raised)))))))))))
      (let ((result (with-exception-handler handler body)))
        (lambda () result))))))

;; Calls the thunk. The words that (explain) gives go before the message of any error in it.
(define (%explain-errors explain thunk)
  (with-exception-handler (lambda (raised)
                            (if (error? raised) (%raise-explained (explain) raised) (raise-continuable raised)))
                          thunk))

;;> The same as `exit`.
(define emergency-exit exit)
