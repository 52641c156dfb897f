;; Findings that lie within the warm-up.
(use-library 'frames)
(send (make-root (make-frame 'long 4 200) 'warm-up 150) run-until 300)
(send (make-root (make-frame 'short 4 100) 'warm-up 150) run-until 300)
