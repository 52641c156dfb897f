;;; Random models of processes. Their times are small whole numbers, so that nearly every instant is a tie. Each process
;;; tells on the port `log` where it has got to, and with what value. All end by themselves, and leave nothing held.

;; The models follow from their number alone, whatever else draws.
(define generator-state 0)
(define (choose n)
  (set! generator-state (modulo (+ (* 1103515245 generator-state) 12345) 2147483648))
  (modulo (quotient generator-state 65536) n))
(define (one-of . items) (list-ref items (choose (length items))))
(define (sometimes odds . items) (if (= (choose odds) 0) items '()))
(define (several most make) (list-tabulate (+ 1 (choose most)) (lambda (_) (make))))
(define-syntax either
  (syntax-rules () ((_ form ...) ((one-of (lambda () form) ...)))))

(define places 0)
(define draws? #f)

(define (a-time) (if (and draws? (= (choose 3) 0)) '(random 4) (one-of 0 1 1 2 2 3 5)))
(define (a-resource) (one-of 'a 'b 'b 'c 'tool))
(define (a-colleague) `(list-ref everyone (modulo ,(choose 12) (length everyone))))
(define (a-schedule) `(make-schedule '(0 2 3 7) ',(list-tabulate 4 (lambda (_) (choose 4))) ,@(sometimes 2 ''period 9)))

(define (resource-options)
  (append (sometimes 3 ''room (choose 3)) (one-of '() '('preempt 'resume) '('preempt 'resume) '('preempt 'restart) '('preempt 'restart))))

(define (a-request)
  `(,(a-resource) 'priority ,(choose 4) ,@(sometimes 3 ''amount (one-of 1 2 2 3)) ,@(sometimes 3 ''patience (a-time))))

(define (noted form)
  (set! places (+ places 1))
  `(note me ,places ,form))

;; These forms see the variables me, tool, x and held. They may call the processes of the given names.
(define (a-simple-form callees)
  (either `(wait ,(a-time))
          `(wait ,(a-time))
          `(wait ,(a-time))
          `(wait-until (max (now) ,(choose 20)))
          `(begin (set! x (+ x ,(choose 5))) x)
          `(begin (set! n (+ n 1)) n)
          `(within ,(+ 2 (choose 5)) (wait-for (= (modulo (+ n x) 3) ,(choose 3))) (set! n (+ n 1)) n)
          `(within ,(a-time) (wait-for (< (level-value (resource-busy ,(a-resource))) 2)) x)
          `(within ,(a-time) (put shelf (list me x)))
          `(within ,(a-time) (get shelf))
          `(within ,(a-time) (put tank ,(+ 1 (choose 5))))
          `(within ,(a-time) (get tank ,(+ 1 (choose 5))))
          `(let ((other ,(a-colleague))) (or (eq? other (this-process)) (within ,(+ 2 (choose 9)) (join other))))
          `(begin (interrupt ,(a-colleague) ,@(sometimes 2 'me)) x)
          `(begin (interrupt ,(one-of '(this-process) (a-colleague) (a-colleague)) x) x)
          `(begin (set-capacity! ,(a-resource) ,(one-of 0 1 2 2 3 3 4)) x)
          ;; Two schedules could change at one instant, and no order is promised for that.
          `(begin (set-capacity! c ,(either (a-schedule) 2 ''inf)) x)
          (if (null? callees) 'x `(,(apply one-of callees) me ,(a-resource) x))
          (if (null? callees) 'x `(join (spawn (,(apply one-of callees) (list me x) ,(a-resource) x))))))

(define (a-form depth callees)
  (define (part) (noted (a-form (- depth 1) callees)))
  (define (body) (several 3 part))
  (define (otherwise) (sometimes 2 `(else ,(part))))
  (if (or (= depth 0) (= (choose 4) 0))
      (a-simple-form callees)
      (either `(using ,(a-request) ,@(body) ,@(otherwise))
              `(using ,(a-request) (wait ,(a-time)) ,@(body) ,@(otherwise))
              `(using ,(a-request) ,(part) (wait ,(a-time)))
              `(using ,(a-request) (using ,(a-request) (wait ,(+ 2 (choose 5))) ,(part)))
              ;; A process that is called may be left before it can give back what it has seized.
              (if (null? callees) (part) (a-seizure (a-request) (body)))
              `(within ,(choose 9) ,@(body) ,@(otherwise))
              `(interruptible ,@(body) (interrupted (cause) ,(noted 'cause) ,(part)))
              `(interruptible (wait ,(a-time)) ,(part) (interrupted (cause) cause))
              (a-scheme-form part))))

(define (a-seizure request body)
  `(and (seize ,@request)
        (begin (set! held (cons ,(car request) held))
               ,@body
               (release (car held))
               (set! held (cdr held))
               x)))

;; The places in plain Scheme at which a process may wait.
(define (a-scheme-form part)
  (either `(list ,(part) me ,(part))
          `(let again ((i 2)) (if (= i 0) '() (cons ,(part) (again (- i 1)))))
          `(let again ((i 2) (sum x)) (if (= i 0) sum (begin ,(part) (again (- i 1) (+ sum x)))))
          `(do ((i 0 (+ i 1)) (seen '() (cons ,(part) seen))) ((= i 2) seen))
          `(let ((old x) (x (* 2 x))) ,(part) (set! x (+ x old)) ,(part) (list old x))
          `(let* ((one ,(part)) (other (list one x))) (set! one ,(part)) (cons one other))
          `(begin (for-each (lambda (step) (set! x (+ x step)) ,(part)) '(1 2)) x)
          `(cond (,(part) => list) ((odd? x) ,(part)) (else x))
          `(case (modulo n 3) ((0) ,(part)) ((1) (or ,(part) ,(part))) (else (and ,(part) x)))))

;; What is seized stays held when its holder is broken off, so that is given back at the end.
(define (a-process name depth callees)
  `(process (,name me tool x)
     (let* ((held '())
            (value (within ,(+ 20 (choose 20)) ,@(several 3 (lambda () (noted (a-form depth callees)))))))
       (for-each (lambda (resource) (release resource)) held)
       ,(noted 'value))))

(define (a-start number)
  `(start (set! everyone (cons (this-process) everyone))
          (wait ,(choose 7))
          (,(one-of 'clerk 'porter 'guest) ,number ,(one-of 'a 'b 'own) 0)))

;; Every other process has ended by then.
(define horizon 100)

(define (statistics-of resource)
  `((stat-count (resource-waits ,resource)) (stat-mean (resource-waits ,resource)) (stat-max (resource-waits ,resource))
    (stat-count (resource-losses ,resource)) (stat-mean (resource-losses ,resource))
    (stat-mean (resource-queue ,resource)) (stat-mean (resource-busy ,resource)) (resource-utilization ,resource)))

;; It tells each statistic beside its form. The digits that depend on the order of a sum are left out.
(define (a-reporter)
  `(start (wait ,horizon)
          ,@(map (lambda (form) `(output log (list ',form (format #f "~,8f" (+ ,form 1e-11)))))
                 (cons* '(stat-mean (store-level shelf)) '(stat-mean (store-level tank))
                        (append-map statistics-of '(a b c own))))))

;; The clauses of a define-processes. With draws, some of its times are random.
(define (random-clauses number with-draws?)
  (set! generator-state (* number 7919))
  (set! places 0)
  (set! draws? with-draws?)
  `((inports in)
    (outports log)
    (variables (n 0) (everyone '()) (own #f))
    (resources (a ,(+ 1 (choose 3)) ,@(resource-options))
               (b ,(+ 2 (choose 3)) ,@(resource-options))
               (c ,(either 2 (a-schedule)) ,@(resource-options)))
    (stores (shelf ,@(sometimes 2 (+ 1 (choose 2)))))
    (stocks (tank ,(choose 7) ,(+ 6 (choose 3))))
    (define (note me place value) (output log (list me place value)) value)
    ,(a-process 'errand 1 '())
    ,(a-process 'clerk 2 '(errand))
    ,(a-process 'porter 2 '(errand))
    ,(a-process 'guest 3 '(errand))
    (start (set! own (make-resource 2 ,@(resource-options))))
    ,@(map a-start (iota (+ 6 (choose 10))))
    (arrivals (if (< (now) 8) ,(+ 2 (choose 4)) 'inf) (errand 'arrival b 1))
    (on (in job) (clerk job a 2))
    ,(a-reporter)))

;; A list of (time port value).
(define (random-inputs)
  (map (lambda (time) (list time 'in (list 'input time))) (sort (several 3 (lambda () (choose 12))) <)))

(define (model-of clauses)
  (eval `(define-processes world ,@clauses))
  (eval 'world))
