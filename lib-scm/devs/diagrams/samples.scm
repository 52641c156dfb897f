;;; Sample inputs for exploring a diagram

;; Guards change their minds at the values that they mention, so those and their neighbours make the best samples.

(define (%guard-atoms diagram)
  (define (rivals phase)
    (append-map (lambda (key) (%optional-part phase key)) '(holds inputs timeouts crossings)))
  (let* ((guarded (filter %guarded? (append-map rivals (%part diagram 'phases))))
         (tests (map (lambda (rival) (cadr (%part rival 'guard))) guarded)))
    (%parts-such-that atom? (%with-called-procedures diagram tests))))

(define (%guards-draw? diagram)
  (any (lambda (atom)
         (and (symbol? atom)
              (or (string-prefix? "rand" (symbol->string atom)) (memq atom '(unifrm expon normal lognormal)))))
       (%guard-atoms diagram)))

;; The constants in the guards, and the values of the variables in them.
(define (%landmarks model)
  (let* ((diagram (send model get-diagram))
         (variables (%diagram-variables model))
         (quoted (append-map (lambda (quotation) (%parts-such-that symbol? (cdr quotation)))
                             (%parts-such-that (lambda (part) (eq? (%keyword-of part) 'quote))
                                               (append (%part diagram 'phases) (%optional-part diagram 'procedures))))))
    (define (meanings atom)
      (cond ((not (symbol? atom)) (list atom))
            ((memq atom quoted) (list atom))
            ((assq atom variables) => cdr)
            (else (list (%user-value atom 0)))))
    (filter (lambda (value) (or (and (number? value) (finite? value)) (symbol? value) (string? value) (char? value)))
            (append-map meanings (%guard-atoms diagram)))))

;; Each number, one between each two, and one beyond each end.
(define (%around numbers)
  (let ((sorted (sort (delete-duplicates numbers =) <)))
    (append sorted
            (map (lambda (low high) (/ (+ low high) 2)) sorted (cdr sorted))
            (list (+ (last sorted) 1) (- (car sorted) 1)))))

(define (%type-samples type landmarks)
  (or (%type-values type)
      (let* ((bounds (let wider ((type type)) (if type (or (%range-bounds type) (wider (%type-wider type))) '())))
             (numbers (%around (filter (lambda (value) (and (number? value) (finite? value)))
                                       (append '(0 1) bounds landmarks)))))
        (filter (lambda (value) (%surely-of-type? type value))
                (delete-duplicates (append numbers (map (lambda (number) (exact (floor number))) numbers)
                                           (remove number? landmarks) '(a "a" #t #f () (a))))))))

;; The times after the last event at which to try an input.
(define (%elapsed-samples model landmarks)
  (let ((elapsed (%counted-elapsed model))
        (sigma (%state-variable model 'sigma)))
    (delete-duplicates
     (filter (lambda (time) (<= 0 time sigma))
             (append '(0)
                     (if elapsed
                         (map (lambda (time) (- time elapsed)) (%around (cons 0 (filter number? landmarks))))
                         '())
                     (if (and elapsed (%scheduled? model)) (list sigma) '())
                     ;; Continuous variables are elsewhere by then.
                     (if (%has-flow? (%state model)) (list (if (%scheduled? model) (/ sigma 2) 1)) '()))))))

;; Gives a procedure that lists the inputs to try on a copy of the model, each as (port value elapsed is-guess).
(define (%input-sampler model)
  (define diagram (send model get-diagram))
  (define landmarks (%landmarks model))
  (define (samples type)
    (let ((found (%type-samples (or type (%type 'any #f)) landmarks)))
      (if (null? found) (list %stand-in) found)))
  (define ports
    (map (lambda (port) (list (car port) (cdr port) (samples (cdr port)))) (%declared-ports model 'inports)))
  (lambda (copy)
    (define times (%elapsed-samples copy landmarks))
    (define (inputs port type samples)
      (let* ((edges (%inputs-in diagram (%present-phase copy) port))
             (is-read (any (lambda (edge) (%part edge 'variable)) edges))
             (is-guess (and is-read (or (not type) (eq? (car samples) %stand-in)))))
        (append-map (lambda (value) (map (lambda (time) (list port value time is-guess)) times))
                    (cond ((null? edges) '())
                          ((or is-read (and type (%type-values type))) samples)
                          (type (list (car samples)))
                          (else '(()))))))
    (append-map (lambda (port) (apply inputs port)) ports)))
