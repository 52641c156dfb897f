;; Random structures for the property tests. The default seed is fixed.

(define (pick items) (list-ref items (random (length items))))
(define (some count make) (map (lambda (index) (make)) (iota count)))
(define (check what holds? . context) (unless holds? (apply error "property broken:" what context)))
(define (printed en) (with-output-to-string (lambda () (print-ent en))))

;; Does what may break an axiom. If it is refused, the structure must be as it was.
(define (attempt en change)
  (let ((before (printed en)))
    (guard (refusal ((error? refusal) (check 'refusal-changes-nothing (string=? before (printed en))) #f))
      (change)
      #t)))

(define (of-kind? letter) (lambda (name) (char=? (string-ref (symbol->string name) 0) letter)))

;; Entities are e0, e1, ..., aspects a0, ... and specializations s0, ... The names are few, so nodes are often shared.
(define (random-family)
  (let ((en (make-entstr 'e0)))
    (do ((step 0 (+ step 1))) ((= step 22))
      (let ((parent (pick (items? en))))
        (set-current-item en parent)
        (attempt en (lambda ()
                      (cond ((not ((of-kind? #\e) parent)) (add-item en ent (symbol-append 'e (random 16))))
                            ((= (random 3) 0) (add-item en asp (symbol-append 'a (random 6))))
                            (else (add-item en spec (symbol-append 's (random 5)))))))))
    (for-each (lambda (name)
                (unless (assq name (branches? en))
                  (unless ((of-kind? #\e) name)
                    (set-current-item en name)
                    (add-item en ent (symbol-append 'e- name 1))
                    (add-item en ent (symbol-append 'e- name 2)))))
              (items? en))
    (add-attribute en 'e0 'cost 0)
    (for-each (lambda (name) (when (= (random 2) 0) (add-attribute en name 'cost (- (random 6) 1))))
              (filter (of-kind? #\e) (cdr (items? en))))
    en))

(define (random-constraint en depth)
  (case (random (if (= depth 0) 3 7))
    ((0 1) `(chosen ,(pick (items? en))))
    ((2) `(,(pick '(< <= = >= >)) (total cost) ,(random 8)))
    ((3) `(not ,(random-constraint en (- depth 1))))
    (else `(,(pick '(and or implies)) ,@(some 2 (lambda () (random-constraint en (- depth 1))))))))
