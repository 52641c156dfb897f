;; Random digraphs: the search agrees with trying every permutation, and what it finds is a correspondence.
(load "parts/parts.scm")
(make-pair atomic-models 'blank)

(define (permutations items)
  (if (null? items)
      '(())
      (append-map (lambda (item) (map (lambda (rest) (cons item rest)) (permutations (delete item items)))) items)))

(define (random-links size count)
  (let ((link (lambda (_) (list (- (random (+ size 1)) 1) (- (random (+ size 1)) 1) (random-choice '(a a a b)) 'in))))
    (delete-duplicates (remove (lambda (link) (= (car link) (cadr link))) (map link (iota count))))))

;; Every child has as many links out as any other, and nearly always as many in, so colours tell little.
(define (regular-links size)
  (define (layer)
    (let ((targets (shuffled (iota size))))
      (if (any = targets (iota size)) (layer) (map (lambda (from to) (list from to 'a 'in)) (iota size) targets))))
  (delete-duplicates (append (layer) (layer))))

(define (by-brute-force parts links other-links)
  (any (lambda (order)
         (define (moved end) (if (< end 0) end (list-ref order end)))
         (and (equal? parts (map (lambda (number) (list-ref parts number)) order))
              (isomorphic-tab? other-links
                               (map (lambda (link) (cons* (moved (car link)) (moved (cadr link)) (cddr link))) links))))
       (permutations (iota (length parts)))))

(define (couplings model rename)
  (append-map (lambda (entry)
                (map (lambda (ports) (list (rename (car entry)) (rename (cadr entry)) ports)) (caddr entry)))
              (send model get-coupling)))

(define verdicts '())
(define (check parts links other-links)
  (let* ((a (digraph 'a parts links shuffled))
         (b (digraph 'b parts other-links shuffled))
         (table (send a get-corresp-tab b))
         (expected (or (eq? links other-links) (by-brute-force parts links other-links))))
    (assert (eq? expected (send a isomorphic? b)))
    (assert (eq? expected (not (send a explain-difference b))))
    (assert (send a isomorphic? (send a copy 'twin)))
    (when expected
      (assert (every (lambda (pair) (send (car pair) isomorphic? (cdr pair))) table))
      (assert (isomorphic-tab? (couplings a (lambda (name) (table-look-up table name))) (couplings b values))))
    (set! verdicts (cons expected verdicts))))

(do ((round 0 (+ round 1))) ((= round 150))
  (let* ((size (+ 2 (random 4)))
         (parts (map (lambda (_) (random-choice (list relay relay relay blank))) (iota size)))
         (links (random-links size (random 40)))
         (large (regular-links 40)))
    (check parts links links)
    (check (make-list 5 relay) (regular-links 5) (regular-links 5))
    (check (make-list 40 relay) large large)
    (when (pair? links)
      (check parts links (delete-duplicates (append (random-links size 1) (cdr links))))
      ;; One coupling changed.
      (assert (not (send (digraph 'a parts links values) isomorphic?
                         (digraph 'b parts (cons (list (caar links) (cadar links) 'a 'other) (cdr links))
                                  shuffled)))))))
(writeln (length (filter values verdicts)) " isomorphic, " (length (filter not verdicts)) " not")
