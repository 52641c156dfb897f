;; A hierarchy 10,000 levels deep goes through every operation.
(define-atomic echo
  (inports in)
  (outports out)
  (phase idle (on in (goto answering)))
  (phase answering (hold 1) (timeout (output out 'echo) (goto idle))))

(make-entstr 'deep)
(do ((level 1 (+ level 1))) ((> level 10000))
  (let ((owner (current-item? e:deep))
        (part (if (= level 10000) 'echo (symbol-append 'level level))))
    (set-current-item e:deep (add-item e:deep asp (symbol-append owner '-dec)))
    (add-item e:deep ent part)
    (add-couple e:deep owner part 'in 'in)
    (add-couple e:deep part owner 'out 'out)
    (set-current-item e:deep part)))

(define (answer en)
  (let ((root (make-root (transform en))))
    (send root on-output (lambda output (writeln output)))
    (send root inject 'in 'hello)
    (send root run-until 5)))

(save-entstr e:deep)
(writeln (count-prunings (load-entstr e:deep)))
(answer (prune e:deep '()))
(answer (inv-transform deep 'inverse))
(writeln (items? (make-flat e:deep)))
(answer e:deep)
