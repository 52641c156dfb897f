;;; The transducer's books

;;;; The jobs that are present

;; `times` is a table from each job to its time of arrival. Where several are equal, it has the time of the oldest, and
;; `repeats` has the others: it is () until there are any, and then a record of
;;   times   the table that it belongs to, since set-sv may replace that;
;;   queues  a table from a job to the later times of arrival, in order;
;;   count   how many times those queues hold.
(define %repeats (%make-prototype 'repeats '(times queues count)))
(define %repeats-times (%make-accessor 'repeats-times 'repeats 'times))
(define %repeats-queues (%make-accessor 'repeats-queues 'repeats 'queues))
(define %repeats-count (%make-accessor 'repeats-count 'repeats 'count))

(define (%repeats-of? times repeats)
  (and (not (null? repeats)) (eq? (%repeats-times repeats) times)))

(define (%count-repeats times repeats)
  (if (%repeats-of? times repeats) (%repeats-count repeats) 0))

;; A macro, so that an event costs no call while all jobs differ.
(define-syntax %jobs-present
  (syntax-rules ()
    ((_ times repeats)
     (if (null? repeats) (hash-table-size times) (+ (hash-table-size times) (%count-repeats times repeats))))))

;; The queue of the job's later arrivals, or #f if it has none.
(define (%later-arrivals times repeats job)
  (and (%repeats-of? times repeats) (hash-table-ref/default (%repeats-queues repeats) job #f)))

;; Notes the arrival of a job that is equal to one that is present. Returns the repeats.
(define (%add-repeat! times old-repeats job)
  (let* ((repeats (if (%repeats-of? times old-repeats)
                      old-repeats
                      (%make-record %repeats times (make-hash-table (hash-table-equivalence-function times)) 0)))
         (later (or (%later-arrivals times repeats job) (make-queue))))
    (enqueue! later (now))
    (hash-table-set! (%repeats-queues repeats) job later)
    (set! (%repeats-count repeats) (+ (%repeats-count repeats) 1))
    repeats))

(define (%note-repeat-gone! repeats job later)
  (set! (%repeats-count repeats) (- (%repeats-count repeats) 1))
  (when (queue-empty? later)
    (hash-table-delete! (%repeats-queues repeats) job)))

;; Takes out the oldest job that is equal to this one. Returns its time of arrival, or #f if there is none.
(define (%take-oldest! times repeats job)
  (let* ((arrival (hash-table-ref/default times job #f))
         (later (and arrival (%later-arrivals times repeats job))))
    (cond (later (hash-table-set! times job (dequeue! later))
                 (%note-repeat-gone! repeats job later))
          (else (hash-table-delete! times job)))
    arrival))

;; A job that is lost at the instant when one like it arrived is that one, turned away at the door. To take out an older
;; one instead would cut short the turnaround of a job that is still being served.
(define (%remove-lost! times repeats job)
  (let ((later (%later-arrivals times repeats job)))
    (cond ((and later (= (%queue-back later) (now)))
           (%dequeue-back! later)
           (%note-repeat-gone! repeats job later))
          (else (%take-oldest! times repeats job)))))

;;;; The time that the findings cover

;; It starts at the last reset of the tally `turnaround`, which resets the level `population` too.
(define (%tie-collectors! transducer)
  (%reset-together! (%state-variable transducer 'turnaround) (%state-variable transducer 'population)))

;; How many of the arrivals came before the last reset, if none has come since.
(define (%arrivals-before-reset turnaround arrivals)
  (if (= (%stat-resets turnaround) 0) 0 arrivals))

(define (%findings arrivals turnaround population)
  (%warn-if-warming-up)
  (%warn-if-periods-differ turnaround population)
  (let ((duration (- (now) (%stat-start turnaround)))
        (solved (stat-count turnaround)))
    `((arrived ,arrivals)
      (solved ,solved)
      (throughput ,(if (> duration 0) (/ solved duration) 0))
      (turnaround ,(stat-mean turnaround))
      (population ,(stat-mean population)))))

(define (%warn-if-warming-up)
  (let ((end (and (%current-root) (%pending-warm-up (%current-root)))))
    (when end
      (%warn-once 'warm-up (%users-position)
                  (format #f "~a was stopped at time ~a, so its findings are all of the warm-up, which lasts until ~a; ~a"
                          (%model-path (this-model)) (now) end "observe for longer")))))

;; As when only the level was reset, or one of the two was replaced during the run.
(define (%warn-if-periods-differ turnaround population)
  (unless (= (%stat-start turnaround) (%stat-start population))
    (%warn-once 'periods (%users-position)
                (format #f "the findings of ~a cover different periods: turnaround from ~a, population from ~a; ~a"
                        (%model-path (this-model)) (%stat-start turnaround) (%stat-start population)
                        "use 'warm-up, or stat-reset! on its turnaround"))))
