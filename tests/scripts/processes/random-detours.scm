;;; A run of a random model that pauses, steps back, is restored or is reset at random steps ends as a straight one does.
(load "parts/site.scm")

;; The outputs so far, the latest first. Whatever takes the run back takes these back too.
(define outputs '())

(define (watched-root site number)
  (let ((root (root-of (send site copy 'site) number)))
    (set! outputs '())
    (send root on-output (lambda output (set! outputs (cons output outputs))))
    root))

(define (ending root)
  (send root run-until horizon)
  outputs)

(define (step-and-back! root)
  (let more ((left (+ 1 (choose 6))) (earlier '()))
    (cond ((and (> left 0) (< (send root next-time) horizon))
           (let ((before outputs))
             (send root step)
             (more (- left 1) (cons before earlier))))
          ((pair? earlier)
           (let ((steps (+ 1 (choose (length earlier)))))
             (send root step-back steps)
             (set! outputs (list-ref earlier (- steps 1))))))))

(define (go-on-and-restore! root)
  (let ((snapshot (send root snapshot))
        (before outputs))
    (several 2 (lambda ()
                 (send root run-steps (choose 30))
                 (send root restore snapshot)))
    (set! outputs before)))

(define (detour! root)
  (either (send root run-steps (choose 5))
          (send root run-until (+ (send root get-clock) (* 0.5 (choose 6))))
          (step-and-back! root)
          (step-and-back! root)
          (go-on-and-restore! root)
          (when (= (choose 3) 0) (send root reset) (set! outputs '()))))

(define events 0)

(define (check number)
  (let* ((site (random-site number))
         (straight (ending (watched-root site number)))
         (root (watched-root site number)))
    (do ((left 10 (- left 1))) ((= left 0))
      (detour! root))
    (unless (equal? (ending root) straight) (writeln "model " number " ends otherwise"))
    (set! events (+ events (length outputs)))))

(define models (parameter 'models 50))
(for-each check (iota models (parameter 'from 0)))
(writeln models " models, " events " events")
