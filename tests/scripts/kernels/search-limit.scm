;; The graphs of Cai, Furer and Immerman defeat colour refinement. Each vertex of a random cubic graph becomes ten
;; components: four in the middle, and two for each of its three edges. Twisting one edge gives another graph.
(load "parts/parts.scm")
(define vertices 100)

;; Pairs of stubs, where a vertex v has the stubs 3v, 3v + 1 and 3v + 2.
(define edges
  (let ((stubs (shuffled (iota (* 3 vertices))))
        (half (/ (* 3 vertices) 2)))
    (map cons (list-head stubs half) (list-tail stubs half))))

(define (end stub bit) (+ (* 10 (quotient stub 3)) 4 (* 2 (remainder stub 3)) bit))

(define (within vertex)
  (append-map (lambda (middle bits)
                (map (lambda (stub bit) (cons (+ (* 10 vertex) middle) (end stub bit))) (iota 3 (* 3 vertex)) bits))
              '(0 1 2 3)
              '((0 0 0) (0 1 1) (1 0 1) (1 1 0))))

(define (graph twisted-edge)
  (define (across edge)
    (map (lambda (bit) (cons (end (car edge) bit) (end (cdr edge) (if (eq? edge twisted-edge) (- 1 bit) bit)))) '(0 1)))
  (define (both-ways ends) `((,(car ends) ,(cdr ends) out in) (,(cdr ends) ,(car ends) out in)))
  (digraph 'maze (make-list (* 10 vertices) relay)
           (append-map both-ways (append (append-map within (iota vertices)) (append-map across edges)))
           shuffled))

(writeln (send (graph #f) isomorphic? (graph (car edges))))
