;;; What the dialect corrects, and that code outside it is as before.
(load "parts/check.m")
(load "parts/tickers.scm")
(load "SCOOPS.FSL")
(load "\\pcs\\scoops.fsl")

;; The generator, written out plainly, against the built-in one.
(define (plain-generator b)
  (let ((a 22425)
        (entries (vector 4053 32361 7773 17385 11177 20413 27513 16501 5953 17673 20725 12247 28429 30861 16849 22375)))
    (define (draw)
      (let ((c b))
        (set! b (modulo (+ a b) 16384))
        (set! a (vector-ref entries (quotient b 1024)))
        (vector-set! entries (quotient b 1024) (modulo (+ a c) 16384))
        (modulo (+ a c) 16384)))
    (lambda (m)
      (let ((r (draw)))
        (if (and (< m 10241) (< r (- 16383 (modulo 16383 m))))
            (modulo r m)
            (do ((r r (+ (* 8192 r) (draw)))) ((> r (* 1024 m)) (modulo r m))))))))
(define bounds (append-map (lambda (i) (list 1 2 100 8191 10240 10241 1000000 (expt 10 25))) (iota 200)))
(check (equal? (map random bounds) (map (plain-generator 30029) bounds)) #t
       (begin (randomize 77) (equal? (map random bounds) (map (plain-generator 77) bounds))) #t
       (begin (randomize 30029) (modern-draw) (random 2.5) (map random '(100 100 100))) (46 79 94))

;; It is rewound, saved and seeded with the other streams of the period.
(make-pair atomic-models 'dice)
(send dice def-state '(throws))
(send dice set-s (make-state 'sigma 1 'phase 'on))
(send dice set-int-transfn (lambda (s) (set! (state-throws s) (cons (random 1000) (state-throws s)))))
(define (throws-until root time) (send root run-until time) (send (send root get-devs-component) get-sv 'throws))
(define fresh (send dice copy 'dice))
(define r (make-root dice))
(define six (throws-until r 6))
(send r reset)
(throws-until r 3)
(send dice save-all-state "dice.state")
(check (equal? (throws-until r 6) six) #t)
(define resumed (send fresh copy 'dice))
(send resumed resume-all-state "dice.state")
(define (seeded seed) (throws-until (make-root (send fresh copy 'dice) 'seed seed) 6))
(check (equal? (throws-until (make-root resumed) 6) six) #t
       (equal? (seeded 1) (seeded 1)) #t
       (equal? (seeded 1) (seeded 2)) #f)

;; Ties
(make-pair digraph-models 'd)
(send d specify-children (map ticker '(a b head)))
(check (order-of d) (head b a)
       (order-of d 'ties 'reversed) (a b head)
       (order-of (modern-digraph 'modern (map ticker '(p q)))) (p q))
(send d set-priority (list a))
(check (order-of d) (a head b))
(send d set-priority (list (list b p) 'nobody (list (list head))))
(check (order-of d) (b head a))
(define offered '())
(send d set-selectfn (lambda (due) (set! offered (cons (map (lambda (m) (send m get-name)) due) offered)) (send (cadr due) get-name)))
(check (order-of d) (b a head)
       (reverse offered) ((head b a) (head a)))
(send d set-selectfn (lambda (due) (if (memq head due) head (car (last-pair due)))))
(check (order-of d) (head a b))
(send d set-priority '())
(save-model d)
(load "mbase/d.scm")
(check (order-of d) (head b a))

;; #f and ()
(define none (member 'z '(a)))
(check (list (eq? none '()) (eqv? '() none) (equal? (list 1 (vector none)) '(1 #(()))) (eq? none 0)) (#t #t #t #f)
       (list (if (eq? none '()) 1 2) (if (equal? '() none) 1 2) (if (eqv? (cdr '(a)) #f) 1 2)) (1 1 1)
       (list (length none) (reverse none) (append none '(1) none) (cons 1 none) (list? none)) (0 () (1) (1) #t)
       (list (map car none) (filter odd? none) (apply + none) (sort none <) (list->vector none)) (() () 0 () #())
       (begin (for-each (lambda (item) (error "no item")) none) 'done) done
       (list (memq '() '(1 #f)) (assoc none '((() . 1))) (delete '() '(#f 1 ()))) ((#f) (() . 1) (1))
       `(1 ,@none 2 ,@none) (1 2)
       (remove 'a '(b a c a)) (b c a)
       (hash-table-ref/default (alist->hash-table '(((1) . 2)) equal?) '(1) 0) 2)

;; States
(make-pair atomic-models 'm)
(send m def-state '(u))
(send m set-sv 'u 1)
(send m def-state '(v))
(check (send m get-vals '(u v)) (1 ()))
(send m set-s (make-state 'sigma 1 'phase 'on 'throws 4))
(check (send m get-sv 'throws) 4)
(complaint (send m set-s (make-state 'sigma 1 'undeclared 4)))

(define #-of-jobs 3)
(display #-of-jobs 'console)
(newline 'console)

;; Lists, times and streams
(define (from n) (cons-stream n (from (+ n 1))))
(define head (lambda (stream) (car stream)))
(check (list (clean '(a () b)) (remove-mult '(a b a)) (union '((a b) (b c) (d))) (intersect '(a b c) '(c a))) ((a b) (a b) (a b c d) (a c))
       (list (subset '(a) '(b a)) (subset '(z) '(a)) (position 'z '(a)) (position '(b) '(a (b)))) (#t #f () 1)
       (list (add 1 2) (add 'inf 2) (sub 'inf 2) (sub 5 2) (less-than 3 'inf) (less-than-or-equal 'inf 'inf)) (3 inf inf 3 #t #t)
       (head (tail (tail (from 1)))) 3
       (list (apply-if (assq 'b '((b 2))) cadr 'no) (apply-if '() cadr 'no) (list* 1 2 '(3))) (2 no (1 2 3))
       (let ((peek (lambda () (fluid depth)))) ((fluid-lambda (depth) (peek)) 7)) 7
       (let ((own (string->uninterned-symbol "a"))) (list (eq? own 'a) (eq? own own) (symbol->string own))) (#f #t "a")
       (substring-find-next-char-in-set "to be, or" 3 9 ",;") 5
       (with-output-to-string (lambda () (fresh-line) (print "a") (fresh-line) (fresh-line))) "\n\"a\" \n"
       (round (* 100 pi)) 314)

;; Short names
(mk-e atomic-models solo)
(mk-e simulators s:solo)
(attach solo s:solo)
(mk-e root-co-ordinators r2)
(send solo set-sv 'sigma 4)
(init r2 s:solo)
(res r2)
(check (send s:solo get-time-of-last-event) 4
       (send (make-copy solo 'twin) get-name) twin
       (send c:d get-wait-list) ()
       (length (send d get-corresp-tab (modern-digraph 'unlike (list m solo twin)))) 4
       (send d get-corresp-tab modern) #f)
(pg modern)
(tally)
