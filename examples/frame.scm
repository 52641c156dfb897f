;;; A queueing processor in an experimental frame
;;;
;;; A generator sends jobs at random times. A processor serves them in order. A transducer watches what goes in and what
;;; comes out, and at the end of its watch it reports and stops the generator. Try --set gap=6 or --seed 2.
;;;
;;;   frame:  generator ──out──┬──> processor ──┐
;;;               ^ stop       v arrived        │
;;;               └────── transducer <──solved──┘

(make-pair atomic-models 'generator)
(send generator def-state '(gap serial))
(send generator set-s (make-state 'sigma 0 'phase 'active 'gap (parameter 'gap 10) 'serial 1))
(send generator set-outputfn (lambda (s) (make-content 'port 'out 'value (state-serial s))))
(send generator set-int-transfn
      (lambda (s)
        (set! (state-serial s) (+ (state-serial s) 1))
        (hold-in 'active (random-exponential (state-gap s)))))
(send generator set-ext-transfn (lambda (s e x) (passivate)))

(make-pair atomic-models 'processor)
(send processor def-state '(jobs service))
(send processor set-s (make-state 'sigma 'inf 'phase 'passive 'jobs (make-queue) 'service (parameter 'service 5)))
(define (start-next-job s)
  (if (queue-empty? (state-jobs s))
      (passivate)
      (hold-in 'busy (random-exponential (state-service s)))))
(send processor set-ext-transfn
      (lambda (s e x)
        (enqueue! (state-jobs s) (content-value x))
        (if (in-phase? 'busy) (continue) (start-next-job s))))
(send processor set-outputfn (lambda (s) (make-content 'port 'out 'value (queue-front (state-jobs s)))))
(send processor set-int-transfn (lambda (s) (dequeue! (state-jobs s)) (start-next-job s)))

(make-pair atomic-models 'transducer)
(send transducer def-state '(arrival-times arrived solved total-time))
(send transducer set-s (make-state 'sigma (parameter 'watch 100000) 'phase 'watching
                                   'arrival-times (make-hash-table) 'arrived 0 'solved 0 'total-time 0))
(send transducer set-ext-transfn
      (lambda (s e x)
        (let ((times (state-arrival-times s))
              (job (content-value x)))
          (case (content-port x)
            (arrived (hash-table-set! times job (now))
                     (set! (state-arrived s) (+ (state-arrived s) 1)))
            (solved (set! (state-total-time s) (+ (state-total-time s) (- (now) (hash-table-ref times job))))
                    (hash-table-delete! times job)
                    (set! (state-solved s) (+ (state-solved s) 1))))
          (continue))))
(send transducer set-outputfn
      (lambda (s)
        (format #t "jobs arrived     ~a~%jobs solved      ~a~%" (state-arrived s) (state-solved s))
        (when (> (state-solved s) 0)
          (format #t "throughput       ~,4f~%" (/ (state-solved s) (now)))
          (format #t "mean turnaround  ~,2f~%" (/ (state-total-time s) (state-solved s))))
        (make-content 'port 'out 'value 'stop)))

(make-pair digraph-models 'frame)
(send frame specify-children (list generator transducer))
(send frame add-couple generator transducer 'out 'arrived)
(send frame add-couple generator frame 'out 'out)
(send frame add-couple frame transducer 'in 'solved)
(send frame add-couple transducer generator 'out 'stop)

(make-pair digraph-models 'study)
(send study specify-children (list frame processor))
(send study add-couple frame processor 'out 'in)
(send study add-couple processor frame 'out 'in)

(define r (simulate study))
