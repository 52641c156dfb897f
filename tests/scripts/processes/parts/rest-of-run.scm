;;; Resumes what whole-run.scm has saved.
(load "site.scm")
(define site (random-site (parameter 'model 0)))
(send site resume-all-state (parameter 'file ""))
(define root (make-root site))
(print-outputs root)
(send root run-until horizon)
