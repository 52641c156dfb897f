;;; Compares shuffled digraphs of identical components. In a torus all components look alike, so a search is needed.
(make-pair atomic-models 'part)

(define (shuffled items)
  (map cdr (sort (map (lambda (item) (cons (random-real) item)) items) (lambda (a b) (< (car a) (car b))))))

(define (torus rows columns)
  (let* ((numbers (iota (* rows columns)))
         (parts (list->vector (map (lambda (number) (send part copy (symbol-append 'p number))) numbers)))
         (model (make-model digraph-models 'torus)))
    (define (at row column) (vector-ref parts (+ (* (modulo row rows) columns) (modulo column columns))))
    (send model specify-children (shuffled (vector->list parts)))
    (for-each (lambda (number)
                (let ((row (quotient number columns)) (column (remainder number columns)))
                  (for-each (lambda (step)
                              (let ((neighbour (at (+ row (car step)) (+ column (cadr step)))))
                                (send model add-couple (at row column) neighbour 'out 'in)))
                            (von-neumann-neighbours 2))))
              (shuffled numbers))
    model))

(define model (torus 25 40))
(writeln "same=" (send model isomorphic? (torus 40 25)) " other=" (send model isomorphic? (torus 20 50)))
