;;; Equality, lists and sorting.
(load "parts/check.scm")

(check (eqv? 1e300 (string->number "1e300")) #t  (eqv? (expt 10 30) (expt 10 30)) #t
       (eqv? 1 1.0) #f  (eqv? "a" (string #\a)) #f  (equal? '#(1 ("a")) (vector 1 (list "a"))) #t
       (equal? '#(1) '#(1 2)) #f  (boolean=? #f #f #f) #t  (boolean=? #t #f) #f  (not '()) #f)
(define (ring size) (apply circular-list (make-list size 'a)))
(define (nest depth leaf) (fold (lambda (_ inner) (list inner)) leaf (iota depth)))
(check (equal? (ring 50021) (ring 50023)) #t  (equal? (ring 3) (circular-list 'a 'a 'b)) #f
       (equal? (nest 300000 1) (nest 300000 1)) #t  (equal? (nest 300000 1) (nest 300000 2)) #f)

(check (append) ()  (append '(1) '() '(2) 3) (1 2 . 3)  (append '() 'a) a  (append! '() (list 1) '() (list 2)) (1 2)
       (cons* 1 2 '(3)) (1 2 3)  (list-copy '(1 2 . 3)) (1 2 . 3)  (list-copy 5) 5  (iota 3 1 0.5) (1.0 1.5 2.0)
       (list? (ring 2)) #f  (circular-list? (ring 2)) #t  (circular-list? '(1 . 2)) #f  (last-pair '(1 2 . 3)) (2 . 3)
       (take (ring 1) 2) (a a)  (list-tail '(1 2) 2) ()  (take-right '(1 2 3) 2) (2 3)  (drop-right '(1 2 3) 2) (1)
       (cadddr '(1 2 3 4)) 4  (cdadr '(1 (2 3))) (3)  (append-reverse '(2 1) '(3)) (1 2 3)
       (concatenate '((1) () (2 3))) (1 2 3)  (zip '(1 2) '(a b c)) ((1 a) (2 b)))

(check (member "b" '("a" "b")) ("b")  (member 2.0 '(1 2 3) =) (2 3)  (member 2 '(1 2 3) <) (3)  (memv 2.0 '(2)) #f
       (assoc 2.0 '((1 . a) (2 . b)) =) (2 . b)  (assq 'c '((a . 1))) #f  (map member '(1) '((0 1))) ((1))
       (delete 2 '(1 2 3) <) (1 2)  (delete! 1 (list 1 2 1)) (2)  (delq! 'a (list 'a)) ()
       (delete-duplicates '(a b a "c" "c")) (a b "c")  (delete-duplicates '(2 1 3) <) (2 1)
       (alist-delete 'a '((a . 1) (b . 2))) ((b . 2))  (alist-copy '((a . 1))) ((a . 1)))

(check (map + '(1 2 3) '(10 20)) (11 22)  (map list '(1 2) (ring 1) '(x y)) ((1 a x) (2 a y))
       (fold cons* '() '(a b) '(1 2)) (b 2 a 1)  (fold + 0 '(1) '(2) '(3)) 6  (fold-left list 0 '(1 2)) ((0 1) 2)
       (fold-left list 0 '(1) '(2)) (0 1 2)  (fold-right cons* '() '(a b) '(1 2 3)) (a 1 b 2)
       (reduce - 0 '(1 2 3 4)) 2  (reduce-right append '() '((1) (2) (3))) (1 2 3)  (reduce + 'none '()) none
       (append-map list '(1 2) '(a b)) (1 a 2 b)  (filter-map (lambda (n) (and (odd? n) '())) '(1 2)) (())
       (any memq '(a b) '((c) (b))) (b)  (any odd? '()) #f  (any symbol? (ring 2)) #t  (every odd? '()) #t
       (every values '(1 2)) 2  (every values '(1 #f 2)) #f  (every < '(1 2) '(2 3)) #t  (find even? '(1 2 . x)) 2
       (count even? '(1 2 4)) 2  (count < '(1 5) '(2 3)) 1  (list-index even? '(1 2)) 1  (list-index = '(1) '(2)) #f
       (all (partition even? '(1 2 3))) ((2) (1 3))  (all (span odd? '(1 2 3))) ((1) (2 3))
       (all (break odd? '(2 4))) ((2 4) ())  (take-while odd? '(1 3 4 5)) (1 3)  (drop-while odd? '(1 3)) ()
       (remove odd? '(1 2)) (2)  (list-tabulate 3 -) (0 -1 -2)  (unfold zero? - -1+ 2) (-2 -1))

(define (car<? a b) (< (car a) (car b)))
(check (sort '((2 a) (1 b) (2 c) (1 d)) car<?) ((1 b) (1 d) (2 a) (2 c))  (sort > '#(1 3 2)) #(3 2 1)
       (list-sort < '()) ()  (let ((v (vector 2 1))) (sort! < v) v) #(1 2)  (let ((l (list 2 1))) (sort! l <) l) (1 2)
       (merge '((1 a) (3 a)) '((1 b) (2 b)) car<?) ((1 a) (1 b) (2 b) (3 a)))

;; A second return from the procedure must leave the first result as it was.
(define (both-results walk)
  (let ((again #f) (results '()))
    (let ((result (walk (lambda (n . _) (call/cc (lambda (k) (if (= n 2) (set! again k)) n))))))
      (set! results (cons result results))
      (if (null? (cdr results)) (again #f) (reverse results)))))
(check (both-results (lambda (f) (map f '(1 2 3) '(1 2 3)))) ((1 2 3) (1 #f 3))
       (both-results (lambda (f) (filter f '(1 2 3)))) ((1 2 3) (1 3))
       (both-results (lambda (f) (vector-map f '#(1 2 3)))) (#(1 2 3) #(1 #f 3)))

(define long (iota 1100000))
(check (length (append-map list long)) 1100000  (fold-right + 0 long) 604999450000  (find negative? long) #f)
(tally)
