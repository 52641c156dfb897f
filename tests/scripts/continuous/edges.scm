;;; When the edges fire, and what is published
(define (start model . options)
  (writeln (send model get-name) ":")
  (let ((root (apply make-root model options)))
    (send root on-output (lambda (time port value) (writeln "  " time " " port " " value)))
    root))
(define (at root time port value) (send root run-until time) (send root inject port value))

;; Constant rates cost no steps, even beside a comparison that is not linear, and a hold is not disturbed.
(define-atomic filler
  (inports poke) (outports said)
  (continuous (level 0) (speed 0.1))
  (phase filling (rate level speed) (when (>= level 0.3) (output said level) (goto passing)))
  (phase passing (rate level 1) (when (< (abs (- level 50.3)) 0.25) (output said 'near) (goto holding)))
  (phase holding (rate level (- level)) (hold 7.1) (on poke (output said e) (continue)) (timeout (output said e) (goto done)))
  (phase done (rate level 2) (when (< level -1) (goto filling))))
(define r (start filler))
(send r run-until 52)
(writeln "  steps " (send r get-count 'steps))
(at r 55 'poke #t)
(send r run-until 100)
(writeln "  next " (send r next-time))

;; Holding at entry or after an input, standing on the bound, and (continue).
(define-atomic bounds
  (inports set flow) (outports high)
  (variables (inflow 0) (is-wanted #t))
  (continuous (level 5))
  (phase watching
    (rate level inflow)
    (on (set new) (if (boolean? new) (set! is-wanted new) (set! level new)) (continue))
    (on (flow new) (set! inflow new) (continue))
    (when (>= level 5) (given is-wanted) (output high level) (continue))))
(define r (start bounds))
(at r 1 'flow -1)
(at r 2 'flow 1)
(at r 4 'set 9)
(at r 5 'set 0)
(at r 6 'set 7)
(at r 7 'set 5)
(at r 7 'flow -1)
(at r 8 'set #f)
(at r 9 'set 8)
(at r 10 'set #t)
(send r run-until 20)

;; Sub-phases inherit each rate and each comparison that they do not have themselves.
(define-atomic nested
  (outports said)
  (continuous (a 0) (b 0))
  (phase outer
    (rate a 1) (rate b 1)
    (when (> a 4) (output said (list a b)) (goto over))
    (when (> b 1) (output said 'never) (goto over))
    (phase one (rate b 2) (when (> b 1) (output said 'own) (set! b -100) (goto two)))
    (phase two))
  (phase over))
(send (start nested) run-until 10)

;; Publishing, of a number and of a vector, after a jump too.
(define-atomic gauge
  (inports set) (outports (reading number) pair)
  (variables (quantum 0.1))
  (continuous (level 0) (both (vector 0 0)))
  (publish reading level quantum)
  (publish pair both 4)
  (phase rising (rate level 1) (rate (both i) (* 10 i)) (when (> level 0.35) (goto falling)))
  (phase falling (rate level -1) (on (set new) (set! level new) (goto still)))
  (phase still))
(for-each (lambda (mode)
            (let ((root (start (send gauge copy mode) 'mode mode)))
              (send root run-until 0.75)
              (send root inject 'set 2.03)
              (send root run-until 9)))
          '(classic parallel))

;; A diagram needs no continuous variable for a `when`, and may use the words for its own ends.
(define-atomic words
  (outports said)
  (variables (rate 2) (continuous 3) (publish 4))
  (phase waiting (when (> (now) rate) (when (> continuous 0) (output said publish)) (goto later)))
  (phase later (hold-until 2.3) (timeout (output said e) (goto over)))
  (phase over))
(define r (start words))
(send r restore (send r snapshot))
(send r run-until 5)

;; A resolution rounds holds, and no crossing.
(define-atomic rounded
  (outports said)
  (continuous (x 0))
  (phase one (rate x 1) (hold 1.004) (timeout (output said x) (goto two)))
  (phase two (rate x 1) (when (> x 1.255) (output said x) (goto three)))
  (phase three))
(send (start rounded 'resolution 0.01) run-until 5)

;; A rate whose variable only a macro names is not taken for constant.
(define-syntax loss (er-macro-transformer (lambda (form rename compare) '(- level))))
(define-atomic hidden (continuous (level 1)) (phase on (rate level (loss))))
(send (start hidden) run-until 1)
(format #t "  ~,6f~%" (send hidden get-sv 'level))

;; A global variable that the program changes between two calls takes effect at once.
(define inflow 1)
(define-atomic fed (continuous (level 0)) (phase on (rate level inflow)))
(define r (start fed))
(send r run-until 2)
(set! inflow 10)
(send r run-until 3)
(writeln "  " (send fed get-sv 'level))
