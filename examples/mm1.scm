;;; An M/M/1 queue of ready models, to sweep and to compare with theory
;;;
;;; Jobs arrive at random, wait in a buffer, and take a mean time of 1 to serve. At the load r, queueing theory gives a
;;; mean turnaround of 1 / (1 - r), and r / (1 - r) jobs in the system. For means with their confidence intervals:
;;;
;;;   devs examples mm1 --copy . && devs sweep mm1.scm --set load=0.2:0.8:0.3 --replications 30

(use-library 'frames)

(define load (parameter 'load 0.5))
(define frame (make-frame 'frame (lambda () (random-exponential (/ load))) (parameter 'observation 20000)))

(define-coupled queue
  (outports result)
  (components frame (buffer fifo-buffer) (server processor 'service (lambda () (random-exponential 1))))
  (couple (frame out) (buffer in))
  (couple (buffer out) (server in))
  (couple (server out) (buffer done))
  (couple (server out) (frame in))
  (couple (frame result) (queue result)))

(define (compare findings name theory)
  (format #t "~12a~8,3f~8,3f~%" name (cadr (assq name findings)) theory))

(define r (make-root queue))
(send r on-output
      (lambda (time port findings)
        (writeln "            this run  theory")
        (compare findings 'throughput load)
        (compare findings 'turnaround (/ (- 1 load)))
        (compare findings 'population (/ load (- 1 load)))))
(restart r)
