;; How FORMAT.state was made, and from the output whole-run.txt: devs save.scm --quiet --set format=FORMAT
(load "model.scm")
(define root (simulate walker 'until 1500))
(send walker save-all-state (format #f "~a.state" (parameter 'format 3)))
(finish root)
