;;; A run spares some calls and some copying, and no program can tell.
(define (outputs-of model steps)
  (let ((root (make-root model)) (outputs '()))
    (send root on-output (lambda (time port value) (set! outputs (cons (list port value) outputs))))
    (send root run-steps steps)
    (reverse outputs)))

(define (cycling name output . variables)
  (let ((model (make-model atomic-models name)))
    (send model def-state variables)
    (send model set-s (make-state 'sigma 1 'phase 'a 'n 0))
    (send model set-int-transfn
          (lambda (s)
            (set! (state-n s) (+ (state-n s) 1))
            (hold-in (cadr (memq (state-phase s) '(a b c d a))) 1)))
    (send model set-outputfn output)
    model))

(define (just-n s) (make-content 'port 'out 'value (state-n s)))
(define first-shape (cycling 'first-shape just-n 'n))
(writeln "a variable: " (outputs-of first-shape 3))
(writeln "the same function, another shape: " (outputs-of (cycling 'second-shape just-n 'other 'n) 3))

(define calls 0)
(define (by-phase s)
  (cond ((eq? (state-phase s) 'a) (make-content 'port 'constant 'value 'one))
        ((eq? (state-phase s) 'b) (set! calls (+ calls 1)) (make-content 'port 'counted 'value calls))
        ((eq? (state-phase s) 'c) '())
        (else (make-content 'port 'variable 'value (state-n s)))))
(writeln "by phase: " (outputs-of (cycling 'phases by-phase 'n) 8))

(define (guarded s)
  (if (eq? (state-phase s) 'b) (error "no output in" (state-phase s)) (make-content 'port 'out 'value (state-n s))))
(writeln "a case that fails: " (guard (e (#t (error-object-irritants e))) (outputs-of (cycling 'failing guarded 'n) 3)))

;; Bags of every size up to 70, twice over, so that the second round finds room waiting.
(define (sizes-seen take)
  (let ((source (make-model parallel-models 'source))
        (sink (make-model parallel-models 'sink))
        (both (make-model digraph-models 'both))
        (seen '()))
    (send source def-state '(n))
    (send source set-s (make-state 'sigma 1 'phase 'on 'n 0))
    (send source set-outputfn
          (lambda (s) (map (lambda (i) (make-content 'port 'out 'value i)) (iota (+ 1 (modulo (state-n s) 70))))))
    (send source set-int-transfn (lambda (s) (set! (state-n s) (+ (state-n s) 1))))
    (send sink def-state '(n))
    (send sink set-ext-transfn take)
    (send sink set-outputfn (lambda (s) (set! seen (cons (state-n s) seen)) '()))
    (send both specify-children (list sink source))
    (send both add-couple source sink 'out 'in)
    (send (make-root both) run-until 140)
    (reverse seen)))

(define twice (append (iota 70 1) (iota 70 1)))
(writeln "counted bags: "
         (equal? twice (sizes-seen (lambda (s e xs) (set! (state-n s) (length xs)) (hold-in 'on 0)))))
(writeln "bags that are read: "
         (equal? twice (sizes-seen (lambda (s e xs) (set! (state-n s) (+ 1 (content-value (last xs)))) (hold-in 'on 0)))))
(define (final-value xs) (if (null? (cdr xs)) (content-value (car xs)) (final-value (cdr xs))))
(writeln "bags that a helper reads: "
         (equal? twice (sizes-seen (lambda (s e xs) (set! (state-n s) (+ 1 (final-value xs))) (hold-in 'on 0)))))

(define root (make-root (cycling 'redefined just-n 'n)))
(send root on-output (lambda (time port value) (writeln "at " time ": " port " " value)))
(send root run-steps 2)
(define plain-content make-content)
(define (make-content . given) (plain-content 'port 'mine 'value 'new))
(send root run-steps 2)
