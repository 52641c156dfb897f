;; Times the operations on an entity structure of `size` items. Git ignores the enbase folder that it makes.

(define size (parameter 'size 1000))

(make-pair atomic-models 'part)

;; Ten items a unit: the unit, its aspect, five parts, and a specialization of one of them into two.
(define (build)
  (let ((en (make-entstr 'plant)))
    (set-current-item en (add-item en asp 'units))
    (do ((unit 0 (+ unit 1))) ((= unit (quotient size 10)) en)
      (let ((name (lambda (stem) (symbol-append stem '& unit)))
            (part (lambda (number) (symbol-append 'part number '& unit))))
        (set-current-item en 'units)
        (add-item en ent (name 'unit))
        (when (> unit 0) (add-couple en (symbol-append 'unit& (- unit 1)) (name 'unit) 'out 'in))
        (set-current-item en (name 'unit))
        (set-current-item en (add-item en asp (name 'parts)))
        (for-each (lambda (number) (add-item en ent (part number))) (iota 5))
        (for-each (lambda (source destination) (add-couple en source destination 'out 'in))
                  (map part (iota 4))
                  (map part (iota 4 1)))
        (add-couple en (name 'unit) (part 0) 'in 'in)
        (add-couple en (part 4) (name 'unit) 'out 'out)
        (set-current-item en (part 0))
        (set-current-item en (add-item en spec (name 'kind)))
        (for-each (lambda (number) (add-item en ent (part number))) '(5 6))))))

(define choices
  (map (lambda (unit) (list (symbol-append 'kind& unit) (symbol-append 'part5& unit))) (iota (quotient size 10))))

;; The library loads at its first use, so each is timed at its best of three.
(define (timed name thunk)
  (define (seconds)
    (let ((start (current-jiffy)))
      (thunk)
      (/ (- (current-jiffy) start) (jiffies-per-second))))
  (format #t "~a=~,6f " name (min (seconds) (seconds) (seconds))))

(timed 'build build)
(timed 'save (lambda () (save-entstr e:plant)))
(timed 'load (lambda () (load-entstr e:plant)))
(timed 'prune (lambda () (prune e:plant choices)))
(timed 'transform (lambda () (transform p:plant)))
(format #t "items=~a~%" (- (length (items? e:plant)) 2))
