;;; Formulas: the arithmetic of computed attributes and constraints

;; A formula is a number, an operation on formulas, or a term: the name of an attribute, or a list such as
;; (value ENTITY ATTRIBUTE). It is data, and only these operators are ever applied.
(define %operators
  `((+ . ,(lambda numbers (fold %add 0 numbers)))
    (- . ,(lambda (first . rest) (if (null? rest) (- first) (fold %add first (map - rest)))))
    (* . ,*) (min . ,min) (max . ,max)
    (/ . ,(lambda (first . rest) (if (any zero? (if (null? rest) (list first) rest)) +nan.0 (apply / first rest))))
    ;; An exact power that no double can hold might fill the memory.
    (expt . ,(lambda (base power)
               (let ((rough (expt (inexact base) power)))
                 (if (finite? rough) (expt base power) rough))))
    (%undefined . ,(lambda numbers (if (any nan? numbers) 1 0)))))

(define (%operation? formula) (and (pair? formula) (assq (car formula) %operators) #t))

(define %term-forms '((total ATTRIBUTE) (value ENTITY ATTRIBUTE) (count ENTITY)))

;; More than anyone writes, and an end to data that holds itself.
(define %most-formula-parts 1000000)

;; `keywords` say which of the term forms it may have. Calls (refuse part expected) at a fault.
(define (%check-formula formula keywords refuse)
  (define forms (filter (lambda (form) (memq (car form) keywords)) %term-forms))
  (define parts 0)
  (let check ((part formula))
    (set! parts (+ parts 1))
    (cond ((> parts %most-formula-parts) (refuse part "an end"))
          ((or (real? part) (symbol? part)))
          ((and (%clause? part) (assq (car part) forms))
           => (lambda (form)
                (unless (and (= (length part) (length form)) (every symbol? part))
                  (refuse part form))))
          ((not (and (%clause? part) (%operation? part)))
           (refuse part (format #f "a number, an attribute, ~a, or one of + - * / min max expt" (%in-words forms))))
          ((and (eq? (car part) 'expt) (not (= (length part) 3))) (refuse part "(expt BASE POWER)"))
          ((null? (cdr part)) (refuse part (format #f "(~a NUMBER ...)" (car part))))
          (else (for-each check (cdr part))))))

;; The terms of a formula or a constraint, and its (chosen NAME) parts.
(define (%terms formula)
  (cond ((symbol? formula) (list formula))
        ((not (pair? formula)) '())
        ((or (eq? (car formula) 'chosen) (assq (car formula) %term-forms)) (list formula))
        (else (append-map %terms (cdr formula)))))

;; Whether the term is about an entity that it names.
(define (%reference? term) (and (pair? term) (memq (car term) '(value count)) #t))

;; The attribute that a term reads, or #f.
(define (%attribute-read term)
  (cond ((symbol? term) term)
        ((memq (car term) '(total value)) (last term))
        (else #f)))

;; The formula or constraint with each term replaced by (replace term).
(define (%map-terms replace formula)
  (cond ((not (or (symbol? formula) (pair? formula))) formula)
        ((or (symbol? formula) (eq? (car formula) 'chosen) (assq (car formula) %term-forms)) (replace formula))
        (else (cons (car formula) (map (lambda (operand) (%map-terms replace operand)) (cdr formula))))))

;;;; Working them out

;; Stands for a number that is still to be given, and for all that depends on it.
(define %unknown '(unknown))

;; Works out as much as it can, with (meaning term) in place of each term. That is a formula, or the term itself.
(define (%reduce formula meaning)
  (cond ((number? formula) formula)
        ((%operation? formula) (%operate (car formula) (map (lambda (operand) (%reduce operand meaning)) (cdr formula))))
        (else (meaning formula))))

;; Where order does not matter, the numbers are gathered into one, in front. So formulas that will come to the same are
;; mostly equal already.
(define (%operate operator operands)
  (define (calculate numbers) (apply (cdr (assq operator %operators)) numbers))
  (define (spread operand) (if (and (pair? operand) (eq? (car operand) operator)) (cdr operand) (list operand)))
  (cond ((every number? operands) (calculate operands))
        ((memq %unknown operands) %unknown)
        ((memq operator '(+ * min max))
         (let* ((operands (append-map spread operands))
                (numbers (filter number? operands)))
           (cons operator (append (if (null? numbers) '() (list (calculate numbers))) (remove number? operands)))))
        (else (cons operator operands))))

;; To twelve digits, so that the order of a sum does not matter, and 0.1 and 0.2 fit in a budget of 0.3.
(define (%rounded number)
  (if (or (integer? number) (not (< 1e-290 (abs number) 1e11)))
      number
      (%to-twelve-digits-of (abs number) number)))

(define (%to-twelve-digits-of size number)
  (let ((scale (expt 10.0 (- 11 (floor (log size 10))))))
    (/ (round (* number scale)) scale)))

;; Where two fractions cancel, their own rounding errors reach the first twelve digits of the sum. So a sum that is within
;; those errors of a short number is that number, and 0.3 less 0.1 less 0.2 is 0.
(define (%add a b)
  (let ((sum (+ a b)))
    (if (or (exact? sum) (eq? (< a 0) (< b 0)))
        sum
        (let* ((size (max (abs a) (abs b)))
               (short (if (< 1e-290 size 1e11) (%to-twelve-digits-of size sum) sum)))
          (if (< (abs (- short sum)) (* size 1e-14)) (+ short 0.0) sum)))))

;; The number that a value counts as, or #f.
(define (%as-number value) (if (eq? value 'inf) +inf.0 (and (real? value) value)))

(define (%refuse-as-number who en entity-name name value)
  (%ses-error who en "~a" (%not-a-number entity-name name value)))

(define (%not-a-number entity-name name value)
  (format #f "a total or a formula needs ~a, but that of ~a is ~a, not a number" name entity-name (%brief value)))

(define (%refuse-absent-attribute who en entity-name name)
  (%ses-error who en "a computed attribute of ~a uses ~a, which that entity does not have" entity-name name))
