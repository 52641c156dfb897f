;; On random families with values, counts and formulas: the search, which works formulas out piece by piece, agrees with
;; a plain test of the constraint on each finished design. Draws are valid and uniform, and the file keeps everything.
(load "parts/random.scm")

(define (maybe . clauses) (if (= (random 2) 0) clauses '()))

;; A formula reads only the size and the count of other entities, so there is no circle.
(define (random-formula terms depth)
  (if (or (= depth 0) (= (random 4) 0))
      (pick (cons (pick '(1 2 -1 0.1)) terms))
      (cons (pick '(+ + * - min max)) (some 2 (lambda () (random-formula terms (- depth 1)))))))

(define references
  '((value a size) (value b size) (value b1 size) (value c size) (value m size) (count b2) (count c) (count m) (count row)))

(define (attributes)
  `((attribute size ,(pick '(1 2 (one-of 1 2) (one-of 0 3))))
    ,@(maybe `(attribute cost (computed ,(random-formula (append '(size size size) references) 2))))))

;; The specialization `grade` is shared, and so are the values that its kinds choose.
(define (random-form)
  (let ((grade `(specialization grade plain (fine (attribute cost (one-of 1 2))))))
    `(define-family top
       (attribute cost 0)
       (parts (a ,@(attributes) ,@(maybe grade))
              (b ,@(attributes) (kinds (b1 ,@(maybe '(attribute size 4))) (b2 ,@(maybe '(attribute cost (one-of 0 5))))))
              (row ,@(maybe grade)
                   (members (m ,@(attributes)) (count ,@(pick '((2) (1 3) (2 3)))) ,@(maybe '(coupling hypercube broadcast))))
              (box (aspect full (parts (c ,@(attributes)) ,@(maybe 'a))) (aspect empty (parts lid)))))))

(define (reads-back en)
  (let* ((text (lambda (en) (call-with-input-file (save-entstr en) read)))
         (saved (text en))
         (loaded (load-entstr (if (eq? en e:top) 'e:top 'p:top))))
    (and (string=? (printed en) (printed loaded)) (equal? saved (text loaded)))))

(define (refused? choices) (guard (refusal ((error? refusal) #t)) (prune e:top choices) #f))

(define prunings 0)
(define valid 0)
(do ((round 0 (+ round 1))) ((= round 8))
  (eval (random-form))
  (let* ((side (random-formula references 1))
         (all (begin (add-attribute e:top 'top 'side `(computed ,side)) (all-prunings e:top)))
         (measures (map (lambda (choices)
                          (prune e:top choices)
                          (list choices (pruning-total p:top 'cost) (pruning-total p:top 'side)))
                        all))
         (limits (pick measures))
         (compare (pick '(<= >= =)))
         (join (pick '(and or)))
         (expected (filter (lambda (measure)
                             (eval `(,join (,compare ,(second measure) ,(second limits)) (<= ,(third measure) ,(third limits)))))
                           measures)))
    (check 'count-is-length (= (count-prunings e:top) (length all) (length (delete-duplicates all))) round)
    (add-constraint e:top `(,join (,compare (total cost) ,(second limits)) (<= ,side ,(third limits))))
    (check 'constrained-count (= (count-prunings e:top) (length expected)) round)
    (check 'constrained-list (equal? (all-prunings e:top) (map car expected)) round)
    (for-each (lambda (measure) (check 'prune-agrees (eq? (refused? (car measure)) (not (memq measure expected))) round))
              (some 8 (lambda () (pick measures))))
    (for-each (lambda (choices) (check 'draw-is-valid (assoc choices expected) round))
              (some 20 (lambda () (random-pruning e:top))))
    (prune e:top (car limits))
    (check 'round-trip (and (reads-back p:top) (reads-back e:top)) round)
    (set! prunings (+ prunings (length all)))
    (set! valid (+ valid (length expected)))))
(writeln "8 families, " prunings " prunings, " valid " of them valid")

;; A lopsided family: an even choice at each step would draw the hut half of the time.
(define-family home
  (kinds hut (house (attribute floors (one-of 1 2 3)) (members (room (attribute cost 2)) (count 1 2 3 4))
                    (attribute cost (computed (* 3 floors)))))
  (constraint (<= (total cost) 12)))
(let ((designs (all-prunings e:home))
      (drawn (make-hash-table)))
  (do ((draw 0 (+ draw 1))) ((= draw (* 300 (length designs))))
    (hash-table-update!/default drawn (random-pruning e:home) 1+ 0))
  (writeln (length designs) " designs, " (hash-table-size drawn) " drawn")
  ;; Chi-squared with 8 degrees of freedom exceeds 26.1 once in a thousand times.
  (check 'uniform (< (fold + 0 (map (lambda (design) (/ (square (- (hash-table-ref drawn design) 300)) 300)) designs)) 26.1)))
