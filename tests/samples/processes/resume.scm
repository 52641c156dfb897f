(load "model.scm")
(send yard resume-all-state "3.state")
(finish (make-root yard))
