;;; A traffic light with a manual override
;;;
;;; The three colours are sub-phases of `automatic`, and inherit its edge for the override. A pedestrian's button cuts
;;; green short, but only once it has lasted 20 seconds: `e` counts from the last goto.

(define-atomic light
  (inports button (manual (enum red green)) release)
  (outports (lamp (enum red yellow green)))
  (variables (wanted 'red (enum red green)))
  (phase automatic
    (on (manual colour) (set! wanted colour) (goto overridden))
    (phase red (hold 30) (timeout (output lamp 'green) (goto green)))
    (phase green
      (hold 60)
      (on button (given (>= e 20)) (goto ending))
      (timeout (goto ending)))
    (phase ending (hold 0) (timeout (output lamp 'yellow) (goto yellow)))
    (phase yellow (hold 5) (timeout (output lamp 'red) (goto red))))
  (phase overridden
    (on (manual colour) (set! wanted colour) (goto switching))
    (on release (goto ending))
    (phase switching (hold 0) (timeout (output lamp wanted) (goto held)))
    (phase held)))

(writeln "violations: " (send light check-proper))

(define r (make-root light))
(send r on-output (lambda (time port colour) (writeln time ": " colour)))

(define (at time port value)
  (send r run-until time)
  (writeln time ":   " port " " value)
  (send r inject port value))

(at 40 'button 'early)
(at 55 'button 'late)
(at 70 'manual 'green)
(at 200 'release 'now)
(send r run-until (parameter 'time 240))
