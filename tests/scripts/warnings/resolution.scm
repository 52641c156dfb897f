;; The server is idle for most of the run, and its holds of 0.14 become 0.1.
(define-atomic source (outports out) (phase on (hold 100) (timeout (output out) (goto on))))
(define-atomic server
  (inports in)
  (phase idle (on in (goto busy)))
  (phase busy (hold 0.14) (timeout (goto idle))))
(define-coupled shop (components source server) (couple (source out) (server in)))
(define r (make-root shop 'resolution 0.1))
(send r run-until 250)
(writeln "two holds might be chance")
(send r run-until 1050)
(writeln "ten are not")
(send r run-until 2050)
