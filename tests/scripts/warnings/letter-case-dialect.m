;; Period programs spell names as they please.
(define s 20)
(define S 40)
(writeln s)
