;;; Problems whose answers are known
(define (show . numbers) (writeln (string-join (map (lambda (number) (format #f "~,7f" number)) numbers))))
(define (times-of-outputs model until)
  (let ((root (make-root model)) (times '()))
    (send root on-output (lambda (time port value) (set! times (cons time times))))
    (send root run-until until)
    (reverse times)))

(define-atomic ball
  (outports bounce)
  (continuous (height 1) (speed 0))
  (phase flying
    (rate height speed)
    (rate speed -9.81)
    (invariant (>= height 0))
    (when (< height 0) (given (< speed -1e-6)) (output bounce) (set! speed (* -0.7 speed)) (goto flying))
    (when (< height 0) else (set! speed 0) (goto resting)))
  (phase resting (invariant (= height 0))))
(let ((impacts (times-of-outputs ball 10)))
  (format #t "~,9f ~,9f ~,9f, and ~a in all~%" (first impacts) (second impacts) (third impacts) (length impacts)))

(define-atomic thermostat
  (outports on)
  (variables (relative 1e-8))
  (tolerance relative)
  (continuous (degrees 19))
  (phase heating (rate degrees (+ 1 (/ (- 10 degrees) 20))) (when (> degrees 21) (goto cooling)))
  (phase cooling (rate degrees (/ (- 10 degrees) 20)) (when (< degrees 19) (output on) (goto heating))))
(for-each (lambda (relative)
            (let ((copy (send thermostat copy 'copy)))
              (send copy set-sv 'relative relative)
              (let ((error (abs (- (/ (last (times-of-outputs copy 805)) 100) (* 40 (log (/ 11.0 9)))))))
                (writeln "the period is within 100 times " relative ": " (< error (* 100 relative))))))
          '(1e-4 1e-6 1e-8 1e-10 1e-12))

(define evaluations (list 0))
(define (counted rate) (set-car! evaluations (+ (car evaluations) 1)) rate)
(define-atomic pair
  (continuous (x 0) (y 20))
  (phase moving (rate x (counted (* 0.01 y))) (rate y (+ (* -100 x) (* -100 y) 2020))))
(send (make-root pair) run-until 500)
(format #t "~,6f ~,6f ~a~%" (send pair get-sv 'x) (send pair get-sv 'y) (< (car evaluations) 5000))

;; Heat in a rod, which starts as the slowest mode of its 200 cells.
(define pi (acos -1))
(define-atomic rod
  (continuous (heat (list->vector (map (lambda (i) (sin (/ (* pi i) 201))) (iota 200 1)))))
  (define (at i) (if (< -1 i 200) (vector-ref heat i) 0))
  (phase cooling (rate (heat i) (* 201 201 (+ (at (- i 1)) (* -2 (at i)) (at (+ i 1)))))))
(define r (make-root rod))
(send r run-until 0.3)
(show (vector-ref (send rod get-sv 'heat) 99) (* (sin (/ (* pi 100) 201)) (exp (* 0.3 -2 201 201 (- 1 (cos (/ pi 201)))))))
(writeln "few steps: " (< (send r get-count 'steps) 300))

;; The time, `e`, a schedule, a whole vector at once, and a square root that ends at its bound.
(define shifts (make-schedule '(0 8 8.001) '(0 1000 0) 'period 24))
(define-atomic sundry
  (continuous (wave 0) (ramp 0) (dosed 0) (circle #(1 0)))
  (phase waiting (hold 1) (timeout (goto going)))
  (phase going
    (rate wave (cos (now)))
    (rate ramp e)
    (rate dosed (schedule-value shifts))
    (rate circle (vector (- (vector-ref circle 1)) (vector-ref circle 0)))))
(send (make-root sundry) run-until 50)
(show (send sundry get-sv 'wave) (- (sin 50) (sin 1)))
(show (send sundry get-sv 'ramp) (send sundry get-sv 'dosed))
(format #t "~,5f ~,5f~%" (vector-ref (send sundry get-sv 'circle) 0) (cos 49))

(define-atomic funnel
  (outports empty)
  (continuous (level 4))
  (phase draining (rate level (- (sqrt level))) (when (<= level 0) (output empty) (goto dry)))
  (phase dry))
(format #t "empty at ~,4f, with ~a~%" (car (times-of-outputs funnel 9)) (send funnel get-sv 'level))

;; Each pulse adds 1, and is a million times shorter than the time before it.
(define late 3000)
(define-atomic pulsed
  (variables (width 0.001) (never #f))
  (continuous (by-clock 0) (by-elapsed 0) (by-procedure 0))
  (define (dose) (if (and (>= (now) late) (< (now) (+ late width))) (/ width) 0))
  (phase waiting (hold 7) (timeout (goto going)))
  (phase going
    (rate by-clock (if (or (< 1000 (now) 1000.001) (and never (> (now) never))) 1000 0))
    (rate by-elapsed (if (< 2000 e (+ 2000 width)) 1000 0))
    (rate by-procedure (dose))))
(send (make-root pulsed) run-until 5000)
(apply format #t "~,5f ~,5f ~,5f~%" (send pulsed get-vals '(by-clock by-elapsed by-procedure)))

;; The solver cannot tell when these pulses come, and says so.
(define-atomic periodic
  (continuous (direct 0) (by-variable 0) (by-procedure 0) (smooth 0))
  (define (hour) (- (now) (* 24 (floor (/ (now) 24)))))
  (phase going
    (rate direct (if (> (sin (now)) 0.999) 1 0))
    (rate by-variable (let* ((day (/ (now) 24)) (share (- day (floor day)))) (if (< share 0.01) 1 0)))
    (rate by-procedure (if (< 8 (hour) 8.1) 1 0))
    (rate smooth (if (> smooth 1) 0 (cos (now))))))
