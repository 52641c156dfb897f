;;; Wrote 3.state, and printed rest.txt.
(load "model.scm")
(define root #f)
(with-output-to-string (lambda () (set! root (simulate yard 'until 4))))
(send yard save-all-state "3.state")
(finish root)
