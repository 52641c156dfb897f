(load "world.scm")
(define world (make-world '||))
(define stride (parameter 'stride 1))
(define root
  (watch (make-root world 'seed case-number
                    'mode (if (< case-number 6) 'classic 'parallel)
                    'resolution (and (= (modulo case-number 4) 0) 0.1))))
(do ((step 0 (+ step 1))) ((= step 150) (finish root))
  (writeln "step " step)
  (when (= (modulo step stride) case-number)
    (send world save-all-state (file-of step)))
  (send root run-steps 1))
