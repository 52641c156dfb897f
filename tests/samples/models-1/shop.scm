;; A shop with every ready model. Its times are whole numbers, so that many events coincide, and it loses jobs.
(use-library 'frames)
(define (short) (random 3))
(define (long) (random 7))
(define-coupled shop
  (outports result)
  (components (frame (make-frame 'frame short 200)) (belt delay 'time (lambda () (random 120))) router
              (line fifo-buffer 'capacity 2) (first-clerk processor 'service long)
              (pile lifo-buffer 'capacity 4) (second-clerk processor 'service long) (packer processor 'service short))
  (couple (frame out) (belt in)) (couple (belt out) (router in))
  (couple (router out1) (line in)) (couple (line out) (first-clerk in)) (couple (first-clerk out) (line done))
  (couple (router out2) (pile in)) (couple (pile out) (second-clerk in)) (couple (second-clerk out) (pile done))
  (couple (first-clerk out) (packer in)) (couple (second-clerk out) (packer in))
  (couple (packer out) (frame in)) (couple (frame result) (shop result)))
