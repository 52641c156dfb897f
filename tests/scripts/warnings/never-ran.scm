(define (template name)
  (eval `(define-atomic ,name
           (variables (ticks 0) (step 1) (waits (make-tally)))
           (phase on (hold 1) (timeout (set! ticks (+ ticks step)) (goto on))))))
(for-each template '(counter tested alone spare))
(define-coupled clock (components (counter counter 'step 2) tested))
(define-coupled tower (components clock))

(writeln "before any run: " (send counter get-sv 'ticks))
(simulate tower 'until 5)
(writeln "unchanged by the run: " (send counter get-vals '(step)) " " (stat-count (send counter get-sv 'waits)))
(writeln "the component: " (send (name->entity 'tower.clock.counter) get-sv 'ticks))
(writeln "in no run: " (send spare get-sv 'ticks))
(send tested int-transition)
(writeln "driven by hand: " (send tested get-sv 'ticks))

(writeln "the original, twice:")
(writeln (send counter get-sv 'ticks))
(writeln (send counter get-sv 'ticks))

(simulate (send clock copy 'watch) 'until 1)
(writeln "a part, after a copy of the whole ran under another name: " (send (name->entity 'clock.tested) get-sv 'ticks))

(simulate (send alone copy 'alone) 'until 2)
(simulate (send spare copy 'other) 'until 2)
(writeln "after a copy of another name ran: " (send spare get-sv 'ticks))
(writeln "after a copy of the same name ran, in an earlier run: " (send alone get-sv 'ticks))
