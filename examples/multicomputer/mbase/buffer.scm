;; The active buffer. If its processor is free, it accepts a problem with the probability `acceptance`. Otherwise it
;; passes the problem on as unsolved, within its node. If another arrives meanwhile, it sends the first to the next
;; nodes as interrupted, and then turns to the second. What arrives during that is lost, and so is a problem that has
;; been passed on `most-hops` times.
;;
;; New problems come on `in`, those from other nodes on `passed`, and those from the same node on `unsolved`.
(define-atomic buffer
  (inports in passed unsolved ready)
  (outports out unsolved interrupted)
  (variables (problem #f) (waiting #f) (free #t boolean) (willing #f boolean)
             (acceptance 0.25 number) (passing-time 1 number) (most-hops 3 integer))
  (phase working
    (on ready (set! free #t) (continue))
    (phase idle
      (on (in next) (given (entry-of-node?)) (set! problem next) (goto drawing))
      (on (passed next) (given (entry-of-node?)) (set! problem next) (goto drawing))
      (on (unsolved next) (set! problem next) (goto drawing)))
    (phase drawing
      (hold 0)
      (timeout (set! willing (< (random-real) acceptance)) (goto deciding)))
    (phase deciding
      (hold 0)
      (timeout (given (and free willing)) (output out problem) (set! free #f) (goto idle))
      (timeout (given (and (not (and free willing)) (< (cdr problem) most-hops))) (goto passing))
      (timeout else (goto idle)))
    (phase passing
      (hold (random-uniform (* 0.5 passing-time) (* 1.5 passing-time)))
      (on (in next) (given (entry-of-node?)) (set! waiting next) (goto interrupted))
      (on (passed next) (given (entry-of-node?)) (set! waiting next) (goto interrupted))
      (on (unsolved next) (set! waiting next) (goto interrupted))
      (timeout (output unsolved (one-hop-on problem)) (goto idle)))
    (phase interrupted
      (hold passing-time)
      (timeout (output interrupted (one-hop-on problem)) (set! problem waiting) (goto drawing)))))

(define (one-hop-on problem) (cons (car problem) (+ (cdr problem) 1)))

;; A cellular node takes problems at its origin. A member of a broadcast has no position, so there every element does.
(define (entry-of-node?)
  (every zero? (or (send (send (this-model) get-parent) get-cell-position) '())))
