;;; Where a family could give a wrong number without a word.
(define (refusal thunk) (guard (problem ((error? problem) (condition/report-string problem))) (thunk) "accepted"))

;; make-flat warns of the attributes that go with an entity, and only of those.
(define-family site (parts (shed (attribute cost 5) (parts (saw (attribute cost 2)))) (yard (parts pile))))
(writeln "before " (pruning-total e:site 'cost))
(writeln "after " (pruning-total (make-flat e:site) 'cost))

;; An attribute of a multiple entity does not reach its members, unless one of theirs reads it.
(define-atomic oven (variables (bake-time 5) (cost 0)) (phase idle))
(define (bake-times family)
  (map (lambda (member) (send member get-sv 'bake-time)) (send (transform (prune family '())) get-children)))
(writeln (bake-times (define-family row (attribute bake-time 9) (members oven (count 2)))))
(writeln (bake-times (define-family bank
                       (attribute bake-time 9)
                       (attribute cost 1)
                       (members (oven (attribute bake-time (computed (value bank bake-time)))) (count 2))
                       (constraint (<= (total cost) 1)))))
(transform (define-family hall (attribute bake-time 9) (members (bay (parts oven)) (count 2))))

;; Fractions that cancel, in a formula and in a total. A difference that is small but real still counts.
(define (designs-with constraint)
  (let ((family (define-family purse
                  (attribute cash 0.3)
                  (parts (a (attribute cash -0.1)) (b (attribute cash (one-of -0.1 -0.2 -0.2000000001)))))))
    (add-constraint family constraint)
    (map (lambda (choices) (pruning-total (prune family choices) 'cash)) (all-prunings family))))
(for-each (lambda (constraint) (writeln constraint " " (designs-with constraint)))
          '((>= (- 0.3 0.1 0.2) 0)
            (= (- 1000.3 1000.2) 0.1)
            (= (- 1 (/ 2 3) (/ 1 3)) 0)
            (>= (total cash) 0)
            (= (total cash) 0)
            (= (+ cash (value a cash) (value b cash)) 0)
            (< (total cash) 0)))

;; A design with no value for a formula is not counted. prune takes just those that are listed.
(define-family plant
  (parts (pump (attribute size (one-of 0 1 2))
               (attribute cost (computed (/ 6 (- size (value tank size)))))
               (kinds own (hired (attribute cost 4))))
         (tank (attribute size (one-of -1 1)) (attribute width (computed (expt size 0.5))))))
(writeln (count-prunings e:plant) " of 12")
(for-each (lambda (kind)
            (for-each (lambda (sizes)
                        (let ((choices `((pump-kind ,kind) (pump size ,(car sizes)) (tank size ,(cadr sizes)))))
                          (writeln choices (if (member choices (all-prunings e:plant)) " listed: " " not listed: ")
                                   (refusal (lambda () (prune e:plant choices))))))
                      '((0 1) (1 1) (2 -1))))
          '(own hired))
