(load "world.scm")
(define world (make-world '||))
(define root
  (watch (make-root world 'seed case-number
                    'mode (if (< case-number 6) 'classic 'parallel)
                    'resolution (and (= (modulo case-number 4) 0) 0.1))))
(do ((step 0 (+ step 1))) ((= step (parameter 'steps 0)) (finish root))
  (writeln "step " step)
  (send world save-all-state (file-of step))
  (send root run-steps 1))
