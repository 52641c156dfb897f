;;; Kernel models at scale. In a cell space, a thousand tokens walk at random, whatever its size.
(define kind (parameter 'kind 'cellular))
(define size (parameter 'size 1000))
(define steps (parameter 'steps 1000000))
(define file-to-resume (parameter 'resume #f))
(define file-to-save (parameter 'save #f))

(define ports '#(north west east south))

(define (serve s)
  (set! (state-x s) (modulo (+ (* 1664525 (state-x s)) 1013904223) 4294967296))
  (hold-in 'busy (+ 1 (quotient (state-x s) 4))))

(make-pair atomic-models 'place)
(send place def-state '(tokens x))
(send place set-pairs '((tokens 0) (x 0)))
(send place set-ext-transfn
      (lambda (s e x)
        (set! (state-tokens s) (+ (state-tokens s) 1))
        (set! (state-x s) (+ (state-x s) (content-value x)))
        (if (= (state-tokens s) 1) (serve s) (continue))))
(send place set-int-transfn
      (lambda (s)
        (set! (state-tokens s) (- (state-tokens s) 1))
        (if (= (state-tokens s) 0) (passivate) (serve s))))
(send place set-outputfn
      (lambda (s) (make-content 'port (vector-ref ports (modulo (quotient (state-x s) 65536) 4)) 'value (state-x s))))
(send place make-class 'places)

(define (cell-space)
  (let ((space (make-cellular places)))
    (send space make-init-active-cells 'c `((1 ,size) (1 ,size)))
    (send space set-infl-origin (von-neumann-neighbours 2))
    (send space set-wrap #t)
    (send space set-ext-coup 'origin-only)
    (for-each (lambda (offset port) (send space add-port-pair offset port 'in))
              (von-neumann-neighbours 2) (vector->list ports))
    space))

(define (all-coupled model)
  (send model make-members 'm size)
  (vector-for-each (lambda (port) (send model add-port-pair port 'in)) ports)
  model)

(define (seconds) (/ (current-jiffy) (jiffies-per-second)))
(define began (seconds))
(define model
  (case kind
    ((cellular) (cell-space))
    ((broadcast) (all-coupled (make-broadcast places)))
    ((hypercube) (all-coupled (make-hypercube places)))))
(define members (send model get-member-count))
(do ((token 0 (+ token 1))) ((= token 1000))
  (send (send model get-member (modulo (* token 7919) members)) set-pairs
        `((tokens 1) (sigma ,token) (x ,(* token 2654435)))))
(when file-to-resume (send model resume-all-state file-to-resume))
(define r (make-root model))
(define built (seconds))
(send r run-steps steps)
(writeln "build=" (- built began) " sim=" (- (seconds) built) " members=" members
         " external=" (send r get-count 'external))
(when file-to-save
  (let ((began (seconds)))
    (send model save-all-state file-to-save)
    (writeln "save=" (- (seconds) began))))
