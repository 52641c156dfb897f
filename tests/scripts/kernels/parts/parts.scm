;; What the scripts on kernel models share.
(define (names models) (map (lambda (model) (send model get-name)) models))
(define (places models) (map (lambda (model) (send model get-cell-position)) models))
(define (values-of variable kernel) (map (lambda (model) (send model get-sv variable)) (send kernel get-children)))
(define (shuffled items)
  (map cdr (sort (map (lambda (item) (cons (random-real) item)) items) (lambda (a b) (< (car a) (car b))))))

;; Tells each input that it hears, and passes the first one on.
(make-pair atomic-models 'relay)
(send relay def-state '(delay heard))
(send relay set-sv 'delay 1)
(send relay set-ext-transfn
      (lambda (s e x)
        (writeln (now) " " (send (this-model) get-path) " hears " (content-value x) " on " (content-port x))
        (if (in-phase? 'passive) (hold-in 'busy (state-delay s)) (continue))))
(send relay set-outputfn (lambda (s) (make-content 'port 'out 'value (send (this-model) get-name))))
(send relay set-int-transfn (lambda (s) (passivate-in 'done)))
(send relay make-class 'relays)

;; A digraph of copies of the parts, in any order. A link is (source destination from to), by number; -1 is the digraph.
(define (digraph name parts links order)
  (let ((model (make-model digraph-models name))
        (children (list->vector (map (lambda (part number) (send part copy (symbol-append name number)))
                                     parts (iota (length parts))))))
    (define (end number) (if (< number 0) model (vector-ref children number)))
    (send model specify-children (order (vector->list children)))
    (for-each (lambda (link) (send model add-couple (end (car link)) (end (cadr link)) (caddr link) (cadddr link)))
              (order links))
    model))
