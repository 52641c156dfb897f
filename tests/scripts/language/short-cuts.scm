;;; What the compiler takes for granted, and what happens when that stops being true.
(define-syntax show
  (syntax-rules ()
    ((_ label form) (writeln label ": " (guard (e ((error? e) (error-object-message e))) form)))))

(make-pair atomic-models 'm)
(send m def-state '(a b))
(define (swap! s) (let ((a (state-a s))) (set! (state-a s) (state-b s)) (set! (state-b s) a) (list (state-a s) (state-b s))))
(show "the first shape" (swap! (make-state 'a 1 'b 2)))
(show "the fields in another order" (swap! (make-state 'c 0 'b 2 'a 1)))
(show "the first shape again" (swap! (make-state 'a 1 'b 2)))
(define (both s) (cons (state-a s) (state-b s)))
(show "a shape, then one that lacks a field" (begin (both (make-state 'a 1 'b 2)) (both (make-state 'a 1))))
(define (both-again s) (cons (state-a s) (state-b s)))
(show "a shape, then no record" (begin (both-again (make-state 'a 1 'b 2)) (both-again 7)))
(define (last-of s others) (if (null? others) (cons (state-a s) (state-b s)) (last-of (car others) (cdr others))))
(show "another shape in a tail call" (last-of (make-state 'a 1 'b 2) (list (make-state 'b 4 'a 3))))

(define (wide size)
  (apply make-state (append (append-map (lambda (i) (list (symbol-append 'v i) (list i))) (iota size)) '(a 1 b 2))))
(show "records of many sizes, among garbage"
      (let ((all (map wide '(0 1 27 28 29 60 300 5000))))
        (do ((i 0 (+ i 1))) ((= i 300000)) (list i i))
        (delete-duplicates (map (lambda (s) ((eval '(lambda (s) (list (state-a s) (state-b s)))) s)) all))))

(define-atomic counter
  (inports up)
  (variables (n 0 integer) (x 0 number))
  (phase counting (on up (set! n (+ n 1)) (set! x (- x 2)) (continue))))
(define r (make-root counter))
(for-each (lambda (n x)
            (send counter set-sv 'n n)
            (send counter set-sv 'x x)
            (send r inject 'up '())
            (show "a counter with a type" (send counter get-vals '(n x))))
          (list 5 (- (expt 2 62) 1) 2.0)
          (list 5 (- (expt 2 62)) 'inf))

(define (constants) (list (/ 0.5) (/ 6 (- 4 1)) (* 4611686018427387903 2) (let ((k 3)) ((lambda () (+ k 1))))))
(define (never-divides? n) (if (> n 0) #t (/ 1 0)))
(show "constants" (constants))
(show "a division by zero that is not reached" (never-divides? 1))
(show "one that is" (never-divides? 0))
(define plain-divide /)
(define (/ . numbers) 'mine)
(show "constants after a redefinition" (constants))

(define (orders a b) (map (lambda (holds?) (if holds? 1 0)) (list (if (< a b) #t #f) (if (= a b) #t #f) (if (> a b) #t #f))))
(show "integers against doubles"
      (map orders '(1 2 9007199254740993 9007199254740992. 1 1) '(1.5 2. 9007199254740992. 9007199254740993 inf +nan.0)))
(define (sums a b) (list (+ a b) (- a b) (* a b) (plain-divide a b)))
(show "their sums" (map sums '(1 1.5 0) '(0.5 2 2.)))

(show "a table that is used as a queue"
      (let ((table (make-hash-table)))
        (do ((i 0 (+ i 1))) ((= i 10000) (hash-table->alist table))
          (hash-table-set! table (if (even? i) i (list i)) i)
          (hash-table-delete! table (if (odd? i) (- i 3) (list (- i 3)))))))

(define (against-two s) (list (if (< (state-a s) 2) '< '-) (if (= (state-a s) 2) '= '-) (if (>= (state-a s) 2) '>= '-)))
(show "a field against a whole number"
      (map (lambda (a) (against-two (make-state 'a a))) (list 1 2 -3 2. 2.5 (expt 2 70) 'inf +nan.0)))
(show "a field that is no number" (against-two (make-state 'a "2")))

(show "a table that grows while it has gaps"
      (let ((table (make-hash-table)))
        (do ((i -5000 (+ i 1))) ((= i 5000))
          (hash-table-set! table i (- i))
          (when (zero? (modulo i 3)) (hash-table-delete! table (- i 1))))
        (list (hash-table-count table)
              (every (lambda (i) (eqv? (hash-table-ref/default table i #f) (and (or (= i 4999) (< (modulo i 3) 2)) (- i))))
                     (iota 10000 -5000)))))

(show "strings that are short, long, beyond ASCII and changed"
      (let* ((changed (string-copy "sixteen letters!"))
             (before (string-append changed "")))
        (string-set! changed 0 #\é)
        (list before changed (string-append before "x") (string-append "a" changed) (substring changed 1 7)
              (equal? (substring changed 1) (substring before 1)) (string-contains changed "letters"))))
