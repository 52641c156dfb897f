;;; Multiserver, pipeline and divide-and-conquer architectures compared
;;;
;;; A job is 12 units of work. Each architecture has three processors, and gets a job every 2 units: more than it can do.
;;; All three triple the throughput of one processor. Only divide-and-conquer also shortens the time of a single job.

(define work (parameter 'work 12))

;; A processor queues what it gets, and spends its time on each job.
(make-pair atomic-models 'processor)
(send processor def-state '(jobs time))
(send processor set-sv 'jobs (make-queue))
(define (start-next-job s)
  (if (queue-empty? (state-jobs s)) (passivate) (hold-in 'busy (state-time s))))
(send processor set-ext-transfn
      (lambda (s e x)
        (enqueue! (state-jobs s) (content-value x))
        (if (in-phase? 'busy) (continue) (start-next-job s))))
(send processor set-outputfn (lambda (s) (make-content 'port 'out 'value (queue-front (state-jobs s)))))
(send processor set-int-transfn (lambda (s) (dequeue! (state-jobs s)) (start-next-job s)))

(define (make-processor name time)
  (let ((copy (send processor copy name)))
    (send copy set-sv 'time time)
    copy))

(define (make-processors time)
  (map (lambda (name) (make-processor name time)) '(p1 p2 p3)))

;; A co-ordinator passes each input on at once, as the contents that (route s job) returns.
(define (make-co-ordinator name route)
  (let ((model (make-model atomic-models name)))
    (send model def-state '(outbox count))
    (send model set-sv 'count 0)
    (send model set-ext-transfn
          (lambda (s e x)
            (set! (state-count s) (+ (state-count s) 1))
            (set! (state-outbox s) (append (state-outbox s) (route s (content-value x))))
            (hold-in 'sending 0)))
    (send model set-outputfn (lambda (s) (state-outbox s)))
    (send model set-int-transfn (lambda (s) (set! (state-outbox s) '()) (passivate)))
    model))

(define (make-architecture name children)
  (let ((model (make-model digraph-models name)))
    (send model specify-children children)
    model))

(define (single)
  (let* ((p (make-processor 'p work))
         (model (make-architecture 'single (list p))))
    (send model add-couple model p 'in 'in)
    (send model add-couple p model 'out 'out)
    model))

;; Whole jobs go to the processors in turn.
(define (multiserver)
  (let* ((deal (lambda (s job) (list (make-content 'port (list-ref '(p1 p2 p3) (modulo (state-count s) 3)) 'value job))))
         (dealer (make-co-ordinator 'dealer deal))
         (processors (make-processors work))
         (model (make-architecture 'multiserver (cons dealer processors))))
    (send model add-couple model dealer 'in 'in)
    (for-each (lambda (p)
                (send model add-couple dealer p (send p get-name) 'in)
                (send model add-couple p model 'out 'out))
              processors)
    model))

;; Each processor does one stage of every job.
(define (pipeline)
  (let* ((stages (make-processors (/ work 3)))
         (model (make-architecture 'pipeline stages)))
    (send model add-couple model (car stages) 'in 'in)
    (for-each (lambda (from to) (send model add-couple from to 'out 'in)) stages (cdr stages))
    (send model add-couple (last stages) model 'out 'out)
    model))

;; The processors do a third of each job at the same time, and a compiler waits for the three parts.
(define (divide-and-conquer)
  (let* ((join (lambda (s job) (if (zero? (modulo (state-count s) 3)) (list (make-content 'port 'out 'value job)) '())))
         (compiler (make-co-ordinator 'compiler join))
         (processors (make-processors (/ work 3)))
         (model (make-architecture 'divide-and-conquer (cons compiler processors))))
    (for-each (lambda (p)
                (send model add-couple model p 'in 'in)
                (send model add-couple p compiler 'out 'in))
              processors)
    (send model add-couple compiler model 'out 'out)
    model))

(define (measure model)
  (let ((root (make-root model))
        (watch (parameter 'watch 1200))
        (finish-times '()))
    (send root on-output (lambda (time port job) (set! finish-times (cons time finish-times))))
    (do ((time 0 (+ time 2))) ((>= time watch))
      (send root run-until time)
      (send root inject 'in (gensym 'job-)))
    (format #t "~a~a~,2f~%"
            (string-pad-right (symbol->string (send model get-name)) 20)
            (string-pad-right (number->string (last finish-times)) 16)
            (/ (length finish-times) watch))))

(writeln "architecture        first job done  throughput")
(for-each measure (list (single) (multiserver) (pipeline) (divide-and-conquer)))
