;; How the first release made NAME.state and, from its output, NAME.txt: devs save.scm --quiet --set model=NAME
(load "models.scm")
(define root (make-root model))
(with-output-to-string (lambda () (send root run-until 10)))
(send model save-all-state file)
(finish root)
