;;; Models that start with jobs, and the forms of `jobs`, `held` and `arrival-times`.
(load "parts/common.scm")

(define (queue-of . jobs)
  (let ((queue (make-queue)))
    (for-each (lambda (job) (enqueue! queue job)) jobs)
    queue))

;; A newcomer at time 0 comes before or after the buffer's first step, as the priority says.
(define (backlog buffer jobs leader)
  (define-coupled shop
    (outports out lost)
    (components (source batcher 'batches '((x y))) (line buffer 'jobs jobs 'capacity 3) processor)
    (couple (source out) (line in)) (couple (line out) (processor in)) (couple (processor out) (line done))
    (couple (processor out) (shop out)) (couple (line lost) (shop lost)))
  (send shop set-priority (list (send shop get-child leader)))
  (writeln (outputs-of shop)))
(for-each (lambda (leader) (backlog fifo-buffer (queue-of 'a 'b 'c) leader) (backlog lifo-buffer '(a b c) leader))
          '(source line))

;; A stack that is replaced is counted anew.
(send lifo-buffer set-pairs '((capacity 3) (phase waiting)))
(for-each (lambda (job) (send lifo-buffer inject 'in job)) '(a b c d))
(writeln (send lifo-buffer get-vals '(jobs lost)))
(send lifo-buffer set-sv 'jobs '(z))
(for-each (lambda (job) (send lifo-buffer inject 'in job)) '(e f g))
(writeln (send lifo-buffer get-vals '(jobs lost)))

;; Neither the list that a delay is given nor one that it has given changes afterwards.
(define given '((2 . a) (9 . b)))
(send delay set-pairs `((held ,given) (time 2)))
(send delay inject 'in 'c)
(define earlier (send delay get-sv 'held))
(send delay inject 'in 'd)
(writeln given " " earlier " " (send delay get-sv 'held))

;; Thousands of jobs leave in order of time, and at one time in order of arrival; also after a save, and in a copy.
(define (time-of job) (modulo (* job job 7919) 4001))
(define-coupled conveyor
  (outports out)
  (components (source generator 'limit 5000) (belt delay 'time time-of 'held '()))
  (couple (source out) (belt in)) (couple (belt out) (conveyor out)))
(define expected
  (sort (map (lambda (job) (list (+ job -1 (time-of job)) 'out job)) (iota 5000 1))
        (lambda (a b) (or (< (car a) (car b)) (and (= (car a) (car b)) (< (caddr a) (caddr b)))))))
(writeln (equal? (outputs-of (send conveyor copy 'whole)) expected))
(define later (send conveyor copy 'later))
(simulate conveyor 'until 3000)
(define belt (send conveyor get-child 'belt))
(writeln (length (send belt get-sv 'held)) " held")
(send belt set-sv 'time 0)
(send conveyor save-all-state "conveyor.state")
(send later resume-all-state "conveyor.state")
(send (send later get-child 'belt) set-sv 'time time-of)
(writeln (equal? (outputs-of later) (filter (lambda (output) (> (car output) 3000)) expected)))

;; Of equal jobs, the table has the oldest, which is also the first to be solved.
(define r (make-root transducer))
(define (at time port job)
  (send r run-until time)
  (send r inject port job)
  (writeln time " " port " " job ": " (hash-table->alist (send transducer get-sv 'arrival-times))
           ", " (level-value (send transducer get-sv 'population)) " present"))
(at 1 'arrived 'a)
(at 2 'arrived 'a)
(at 3 'arrived 'a)
(at 3 'lost 'a)
(at 4 'arrived 'a)
(at 5 'lost 'a)
(at 6 'solved 'a)
(at 6 'solved 'stranger)
(at 6 'lost 'stranger)
(at 7 'arrived 'a)
(send transducer set-sv 'arrival-times (alist->hash-table '((b . 0))))
(at 8 'solved 'b)
(writeln (send transducer get-sv 'turnaround))
