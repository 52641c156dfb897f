;;; Symbols, characters, strings, vectors, hash tables and queues.
(load "parts/check.scm")

(check (symbol->string (string->symbol "Ab")) "Ab"  (symbol->string 'Ab) "ab"  (symbol<? 'a 'b 'c) #t
       (symbol=? 'a 'a 'b) #f  (symbol-append 'job "-" #\a 1) job-a1  (implode (explode 'p12)) p12
       (explode 'ab) (a b)  (gensym 'job-) job-0  (putprop 'a 1 'size) 1  (getprop 'a 'size) 1  (proplist 'a) (size 1)
       (begin (remprop 'a 'size) (remprop 'b 'size) (getprop 'a 'size)) ())

(check (char<? #\a #\b #\b) #f  (char-ci=? #\a #\A) #t  (char-upcase #\ß) #\ß  (char-foldcase #\A) #\a
       (string<? "ab" "abc" "b") #t  (string-ci=? "Été" "éTÉ") #t  (string-foldcase "Ab") "ab"
       (substring "héllo" 1 3) "él"  (string-contains "ééab" "ab") 2  (string-contains "abab" "ab" 1) 2
       (string-search-forward "b" "abab" 2) 3  (string-index "ab1" char-numeric?) 2  (string-index "aba" #\a 1) 2
       (string-index "aba" #\a 1 2) #f  (string-count "aba" #\a) 2  (string-split "a,,b" #\,) ("a" "" "b")
       (string-split "a, b" ", ") ("a" "b")  (string-join '("a" "b")) "a b"  (string-concatenate '("a" "b")) "ab"
       (string-trim " a b ") "a b"  (string-trim-left " a ") "a "  (string-trim-right "0100" #\0) "01"
       (string-trim "  ") ""  (string-trim-right "") ""  (string-pad "123" 2) "23"  (string-pad-left "1" 3 #\0) "001"
       (string-pad-right "1" 2) "1 "  (string-take "abc" 2) "ab"  (string-drop "abc" 2) "c"  (string-reverse "ab") "ba"
       (string-map char-upcase "ab") "AB"  (string->vector "abc" 1) #(#\b #\c)  (vector->string '#(#\a #\b) 0 1) "a"
       (let ((s (string-copy "abcde"))) (string-copy! s 1 s 0 3) (string-fill! s #\- 4) s) "aabc-")

(check (let ((v (vector 1 2 3 4))) (vector-copy! v 1 v 0 2) v) #(1 1 2 4)  (vector->list '#(1 2 3) 1) (2 3)
       (vector-map + '#(1 2) '#(10)) #(11)  (vector-append '#(1) '#() '#(2)) #(1 2)
       (let ((v (vector 1 2)) (sum 0)) (vector-for-each (lambda (n) (vector-set! v 1 5) (set! sum (+ sum n))) v) sum) 6)

(define (keys-by same? . keys) (hash-table-keys (alist->hash-table (map list keys) same?)))
(check (keys-by equal? '(1) "a" (list 1) (string #\a) 1 1.0) ((1) "a" 1 1.0)  (keys-by eq? (list 1) (list 1)) ((1) (1))
       (keys-by = 1 1.0 0 -0.0 2) (1 0 2)  (keys-by string-ci=? "Ab" "aB" "c") ("Ab" "c")
       (length (keys-by equal? (circular-list 1) (circular-list 1 1))) 1
       (eq? eq? (hash-table-equivalence-function (make-hash-table eq? hash-by-identity))) #t
       (= (string-ci-hash "Ab") (string-ci-hash "aB")) #t
       (= ((hash-table-hash-function (make-hash-table)) "a" 97) (hash "a" 97)) #t)

(define table (make-hash-table))
(for-each (lambda (n) (hash-table-set! table n (* n n))) (iota 1000))
(for-each (lambda (n) (hash-table-delete! table n)) (iota 997 1))
(hash-table-update! table 5 1+ (lambda () 0))
(hash-table-update!/default table 0 1+ 9)
(check (hash-table->alist table) ((0 . 1) (998 . 996004) (999 . 998001) (5 . 1))
       (hash-table-ref table 5 list -) -1  (hash-table-ref table 6 list -) ()
       (hash-table-fold table (lambda (key value sum) (+ key sum)) 0) 2002
       (let ((copy (hash-table-copy table)))
         (hash-table-walk copy (lambda (key value) (hash-table-delete! copy key)))
         (map hash-table-size (list copy table)))
       (0 4))

(define queue (make-queue))
(for-each (lambda (n) (enqueue! queue n)) '(1 2 3))
(check (dequeue! queue) 1  (queue-front queue) 2  (queue->list queue) (2 3)  (queue-length queue) 2  (queue? '()) #f)
(tally)
