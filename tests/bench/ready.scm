;;; The queue of queue.scm, with about as many jobs, coupled from ready models.
(use-library 'frames)
(define duration (/ (parameter 'jobs 1000000) 0.9))
(define frame (make-frame 'frame (lambda () (random-exponential (/ 0.9))) duration))

(define-coupled queue
  (components frame (line fifo-buffer) (server processor 'service (lambda () (random-exponential 1))))
  (couple (frame out) (line in))
  (couple (line out) (server in))
  (couple (server out) (line done))
  (couple (server out) (frame in)))

(simulate queue)
(define turnaround (send (name->entity 'queue.frame.transducer) get-sv 'turnaround))
(writeln "thousands=" (exact (round (/ (stat-count turnaround) 1000))))
