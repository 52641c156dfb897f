;;; Debugging

;;> (send root-co-ordinators step [n])
;;> Takes one step, or n: an imminent model and its receivers in classic mode, all of them in parallel mode.
(define-method (root-co-ordinators step) count (%step! self 'inf (%count-or-one count)))

;;> (send root-co-ordinators step-back [n])
;;> Undoes one step, or n. States, structure, the clock and random streams return; global variables and files do not.
(define-method (root-co-ordinators step-back) count (%step-back! self (%count-or-one count)))

(define (%count-or-one arguments)
  (cond ((null? arguments) 1)
        ((and (exact-integer? (car arguments)) (null? (cdr arguments))) (car arguments))
        (else (error "expected a number of steps, but got" (if (null? (cdr arguments)) (car arguments) arguments)))))

;;> Sets how many steps can be undone. It starts at 1,000.
(define-method (root-co-ordinators set-history) (steps) (%set-history! self steps))

;;> The run as it stands, for `restore`.
(define-method (root-co-ordinators snapshot) () (%snapshot self))

;;> Takes the run to a snapshot of it, which can be restored any number of times.
(define-method (root-co-ordinators restore) (snapshot) (%restore! self snapshot))

;;> Makes the run stop after each step that turns the result of the thunk from false to true.
(define-method (root-co-ordinators break-when) (thunk) (%break! self thunk thunk))

;;> Removes all breakpoints.
(define-method (root-co-ordinators clear-breaks) () (%clear-breakpoints! self))

;;> What is scheduled, as a list of `(time model)`, the earliest first.
(define-method (root-co-ordinators agenda) () (%agenda self))

;;> From now on, writes the events of this run to a `.txt`, `.csv`, `.jsonl` or `.vcd` file.
(define-method (root-co-ordinators trace) (file) (%trace! self file))
