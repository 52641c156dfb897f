(load "models.scm")
(send model resume-all-state file)
(finish (make-root model))
