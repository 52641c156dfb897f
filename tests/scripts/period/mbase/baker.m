(make-pair forward-models 'baker)
(send baker def-state '(loaves))
(send baker set-s (make-state 'sigma 'inf 'phase 'idle 'interpreter-phase 'test-condition 'loaves 0))
(send baker add-ext-activities
      (list (make-activity 'condition '(and (in-phase? 'idle) (eq? (content-port x) 'order))
                           'action '(hold-in 'baking 4)
                           'after-output '(make-content 'port 'bread 'value (state-loaves s)))))
(send baker add-int-activities
      (list (make-activity 'condition '(in-phase? 'baking)
                           'action '(begin (set! (state-loaves s) (1+ (state-loaves s))) (passivate-in 'idle)))))
