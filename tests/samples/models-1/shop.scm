;; A shop with every ready model. Its times are whole numbers, so that many events coincide, and it loses jobs.
(use-library 'frames)
(define-coupled shop
  (outports result)
  (components (frame (make-frame 'frame (lambda () (random 3)) 200))
              (belt delay 'time (lambda () (random 120))) router
              (line fifo-buffer 'capacity 2) (first-clerk processor 'service (lambda () (random 7)))
              (pile lifo-buffer 'capacity 4) (second-clerk processor 'service (lambda () (random 7)))
              (packer processor 'service (lambda () (random 3))))
  (couple (frame out) (belt in)) (couple (belt out) (router in))
  (couple (router out1) (line in)) (couple (line out) (first-clerk in)) (couple (first-clerk out) (line done))
  (couple (router out2) (pile in)) (couple (pile out) (second-clerk in)) (couple (second-clerk out) (pile done))
  (couple (first-clerk out) (packer in)) (couple (second-clerk out) (packer in))
  (couple (packer out) (frame in)) (couple (frame result) (shop result)))
