;; A file of the first format still resumes.
(load "parts/world.scm")
(define world (make-world '||))
(send world resume-all-state "parts/format-1.state")
(send (watch (make-root world)) run-steps 12)
