;;; Evaluating and loading

;;> (eval form [where])
;;> Evaluates a datum as a top-level form: of the program, or of an `environment`. Given a model or another object, the
;;> form sees what a method would, and in an atomic model `e` and `x` too.
(define (eval form . where) (%evaluate-datum form where 'user))

(define (%period-eval form . where) (%evaluate-datum form where 'period))

(define (%evaluate-datum form where origin)
  (let ((place (and (pair? where) (car where))))
    (if (%instance? place)
        (%evaluate-in-object form place origin)
        (%evaluate-all (list (cons form 0)) origin (and (%record? place) (%environment-namespace place))))))

(%allow-tail-calls! eval)
(%allow-tail-calls! %period-eval)

;;> An environment for `eval`.
(define (interaction-environment) 'user-environment)

;;> An environment for `eval`.
(define (scheme-report-environment version) 'user-environment)

;;> An environment for `eval`.
(define (null-environment version) 'user-environment)

;;> An environment for `eval`.
(define user-initial-environment 'user-environment)

;;> An environment for `eval`.
(define system-global-environment 'user-environment)
