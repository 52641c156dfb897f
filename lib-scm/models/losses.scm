;;; Lost jobs

;; A model keeps the jobs that it has yet to send on `lost` in a queue, or has () for none. To send one takes a step of no
;; duration. So it does that only if the port is coupled, and else no step is added to the run.

(define (%sends-losses?) (%output-coupled? (this-model) 'lost))

;; The unsent jobs after the loss of this one.
(define (%lose unsent job)
  (cond ((%sends-losses?) (%with-unsent unsent job))
        (else (%warn-of-loss) unsent)))

(define (%with-unsent unsent job)
  (let ((queue (if (null? unsent) (make-queue) unsent)))
    (enqueue! queue job)
    queue))

(define (%without-first-unsent unsent)
  (dequeue! unsent)
  (if (queue-empty? unsent) '() unsent))

;; The time advance to this time on the clock, which the run then meets free of rounding.
(define (%time-until time)
  (%hold-until! time)
  (%state-variable (this-model) 'sigma))

(define %has-warned-of-loss #f)

(define (%warn-of-loss)
  (when (and (not %has-warned-of-loss)
             (%ready-model-built? 'transducer)
             (%current-root)
             (%finds-transducer? (%current-root)))
    (set! %has-warned-of-loss #t)
    (%warn-once 'lost (%users-position)
                (format #f "~a lost a job at time ~a, and its port lost is not coupled, so a transducer counts such jobs ~a"
                        (%model-path (this-model)) (now)
                        "as present for ever; couple that port to the input lost of the frame or the transducer"))))

;; A network may gain a transducer at any time. So a search that finds none is repeated, but only after as many losses
;; as it has met models, which keeps the cost of a loss constant. The note is (root . losses until the next search).
(define (%finds-transducer? root)
  (let* ((top (%root-model root))
         (pause (%note top 'transducer-search #f)))
    (if (and pause (eq? (car pause) root) (> (cdr pause) 0))
        (begin (set-cdr! pause (- (cdr pause) 1)) #f)
        (let ((within (%preorder top)))
          (%set-note! top 'transducer-search (cons root (length within)))
          (any (lambda (model) (eq? (%ready-name model) 'transducer)) within)))))
