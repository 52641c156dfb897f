;; No warning is due.
(define-atomic ticker (outports out) (phase on (hold 0.1) (timeout (output out) (goto on))))
(define-atomic oven (inports in) (phase baking (hold 10.04) (on in (continue)) (timeout (goto baking))))
(define-atomic watchdog (inports in) (phase waiting (hold 0.24) (on in (goto waiting)) (timeout (goto waiting))))
(define-coupled kitchen
  (components ticker oven watchdog)
  (couple (ticker out) (oven in))
  (couple (ticker out) (watchdog in)))
(simulate kitchen 'until 50 'resolution 0.1)

;; The first few of these holds are off by more than 1%, but that evens out.
(define-atomic arrivals (phase on (hold (+ 1 (* 2 (random-real)))) (timeout (goto on))))
(define r (make-root arrivals 'resolution 0.5))
(do ((step 0 (+ step 1))) ((= step 2000))
  (send r run-steps 1))
(writeln (send r get-count 'steps))

;; Each of these times is 0.04 off, but the errors of a timetable do not add up.
(define-atomic bus
  (inports in) (outports out)
  (variables (due 1.04))
  (phase on (hold-until due) (on in (output out) (continue)) (timeout (set! due (+ due 1)) (output out) (goto on))))
(define-coupled route (components ticker bus) (couple (ticker out) (bus in)))
(simulate route 'until 50 'resolution 0.1)
