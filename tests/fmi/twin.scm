;;; Prints the level of the cistern at each communication point, as twin.py does.
(make-fmu 'cistern "cistern.fmu" 'k 0.8)
(define r (make-root cistern))
(send r on-output (lambda (time port value) (when (eq? port 'level) (writeln time " " value))))
(for-each (lambda (time inflow) (send r run-until time) (send r inject 'inflow inflow)) '(0.25 1 1.55) '(2 0.5 4))
(send r run-until 2.9)
