(define-syntax attempt
  (syntax-rules ()
    ((_ form ...) (writeln (guard (problem (#t (condition/report-string problem))) form ... "fine")))))

(define-type even even? integer)
(define-type fourfold (lambda (n) (zero? (modulo n 4))) even)

(define (contained? inner outer)
  (let ((a (make-model atomic-models 'a)) (b (make-model atomic-models 'b)) (d (make-model digraph-models 'd)))
    (send a def-outports `((out ,inner)))
    (send b def-inports `((in ,outer)))
    (send d specify-children (list a b))
    (guard (problem (#t #f)) (send d add-couple a b 'out 'in) #t)))

(define types '(any number integer even fourfold (range 0 3) (range 0 1000) (range 0.0 5.0) (enum 0 2) (enum a b) symbol
                boolean list))
(for-each (lambda (inner) (writeln inner " is within " (filter (lambda (outer) (contained? inner outer)) types))) types)

;; Hand-written models are checked by value, whether their functions come before the declaration or after it.
(define (echo s) (make-content 'port 'out 'value (state-held s)))
(make-pair atomic-models 'relay)
(send relay def-state '(held))
(send relay set-outputfn echo)
(send relay make-new 'loose)
(send relay def-inports '((in number) stop))
(send relay def-outports '((out even)))
(for-each (lambda (model)
            (send model set-ext-transfn (lambda (s e x) (set! (state-held s) (content-value x)) (hold-in 'busy 1))))
          (list relay loose))
(writeln (eq? (send relay get-outputfn) echo) " " (send relay get-inports) " " (send loose get-inports))

(define (feed model value)
  (attempt (define r (make-root (send model copy (send model get-name))))
           (send r inject 'in value)
           (send r run-until 5)))
(for-each (lambda (value) (feed relay value)) '(2 3 two))

(make-pair digraph-models 'pair)
(send pair specify-children (list loose relay))
(send pair add-couple pair loose 'in 'in)
(send pair add-couple loose relay 'out 'in)
(feed pair 'two)
(attempt (send pair def-inports '(input)))
(writeln (send pair get-inports))
(define-atomic deaf (phase a))
(attempt (send pair replace-child relay deaf))

;; So are the ports of coupled models, at any level.
(define-coupled inner (inports (in number)) (outports (out integer)) (components loose)
  (couple (inner in) (loose in)) (couple (loose out) (inner out)))
(define-coupled outer (inports in) (components inner) (couple (outer in) (inner in)))
(for-each (lambda (value) (feed outer value)) '(1 1.5 one))

(attempt (send relay def-inports '(in in)))
(attempt (send relay def-inports 'in))
(attempt (define-type number even?))
