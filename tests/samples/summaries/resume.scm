(load "model.scm")
(send walker resume-all-state (format #f "~a.state" (parameter 'format 3)))
(finish (make-root walker))
