;;; A greenhouse that is run by rules, as a forward model
;;;
;;; Each rule has a condition and an action, and may send an output before the action or when its time has passed. The
;;; first rule that fits is fired. The keeper inherits the rules that any careful worker has, after its own.

(make-pair forward-models 'careful)
(send careful def-state '(missed))
(send careful set-sv 'missed 0)
(send careful add-ext-activities
      ;; An input that fits no rule would leave the model deaf for good.
      (list (make-activity 'condition '(in-phase? 'watching) 'action '(passivate-in 'watching))
            (make-activity 'condition #t
                           'action '(begin (set! (state-missed s) (+ (state-missed s) 1)) (continue))
                           'after-output '(make-content 'port 'done 'value (state-phase s)))))
(send careful add-int-activities
      (list (make-activity 'condition #t 'action '(passivate-in 'watching))))

(define (reads? x port test limit)
  (and (in-phase? 'watching) (eq? (content-port x) port) (test (content-value x) limit)))

(make-pair forward-models 'keeper)
(send keeper set-s (make-state 'sigma 'inf 'phase 'watching 'interpreter-phase 'test-condition))
(send keeper add-ext-activities
      (list (make-activity 'condition '(reads? x 'heat > 30)
                           'before-output '(make-content 'port 'vents 'value 'open)
                           'action '(hold-in 'airing (- (content-value x) 25))
                           'after-output '(make-content 'port 'done 'value 'airing))
            (make-activity 'condition '(reads? x 'moisture < 20)
                           'before-output '(make-content 'port 'tap 'value 'open)
                           'action '(hold-in 'watering 4)
                           'after-output '(make-content 'port 'done 'value 'watering))))
(send keeper add-int-activities
      (list (make-activity 'condition '(in-phase? 'airing)
                           'before-output '(make-content 'port 'vents 'value 'shut)
                           'action '(passivate-in 'watching))
            (make-activity 'condition '(in-phase? 'watering)
                           'before-output '(make-content 'port 'tap 'value 'shut)
                           'action '(passivate-in 'watching))))
(send keeper inherit-from careful)

(define root (make-root keeper))
(send root on-output (lambda (time port value) (writeln time ": " port " " value)))
(do ((day 0 (+ day 1))) ((= day (parameter 'days 1)))
  (for-each (lambda (reading)
              (send root run-until (+ (* 24 day) (first reading)))
              (send root inject (second reading) (third reading)))
            '((1 heat 24) (3 heat 33) (6 moisture 12) (14 moisture 11))))
(restart root)
(writeln "readings that came while the keeper was busy: " (send keeper get-sv 'missed))
