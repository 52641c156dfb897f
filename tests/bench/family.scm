;; Counts a family of 200 choices under one budget, and draws a valid pruning. Each of its 100 stations has two kinds of
;; machine, at prices up to 30, and from one to four servers.

(define (station number)
  (let ((name (symbol-append 'station number)))
    `(,name (kinds (,(symbol-append name '&plain) (attribute price ,(+ 3 (modulo (* 7 number) 10))))
                   (,(symbol-append name '&fast) (attribute price ,(+ 14 (modulo (* 5 number) 17)))))
            (attribute servers (one-of 1 2 3 4))
            (attribute cost (computed (* price servers))))))

(eval `(define-family plant (parts ,@(map station (iota 100))) (constraint (<= (total cost) 3000))))

(define digits (string-length (number->string (count-prunings e:plant))))
(prune e:plant (random-pruning e:plant))
(format #t "digits=~a valid=~a~%" digits (<= (pruning-total p:plant 'cost) 3000))
