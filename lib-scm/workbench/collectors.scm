;;; Experiments

;; Both kinds of collector keep a weighted mean and a weighted sum of squared deviations (West's method). In a tally each
;; value weighs 1, and in a level it weighs as long as it lasted.
(define-record-type collector
  (%make-collector count weight mean squares least greatest value since run)
  %collector?
  (count %collector-count)
  (weight %collector-weight)
  (mean %collector-mean)
  (squares %collector-squares)
  (least %collector-least)
  (greatest %collector-greatest)
  (value %collector-value)                ; of a level, and #f in a tally
  (since %collector-since)                ; the time up to which a level has been weighed
  (run %collector-run))                   ; the root whose clock a level follows

;;> A collector of single observations, such as waiting times.
(define (make-tally) (%make-collector 0 0 0 0 #f #f #f #f #f))

;;> A collector of a quantity that lasts, such as the length of a queue. It is 0 from the start of its run.
(define (make-level) (%make-collector 0 0 0 0 0 0 0 0 #f))

(define (%weigh! collector value weight)
  (when (> weight 0)
    (let ((total (+ (%collector-weight collector) weight))
          (deviation (- value (%collector-mean collector))))
      (set! (%collector-weight collector) total)
      (set! (%collector-mean collector) (+ (%collector-mean collector) (/ (* weight deviation) total)))
      (set! (%collector-squares collector)
            (+ (%collector-squares collector) (* weight deviation (- value (%collector-mean collector))))))))

(define (%observe! collector value)
  (set! (%collector-count collector) (+ (%collector-count collector) 1))
  (unless (and (%collector-least collector) (>= value (%collector-least collector)))
    (set! (%collector-least collector) value))
  (unless (and (%collector-greatest collector) (<= value (%collector-greatest collector)))
    (set! (%collector-greatest collector) value)))

(define (%check-collected collector value level? who)
  (cond ((not (%collector? collector))
         (error who (if level? "expected a level, but got" "expected a tally, but got") collector))
        ((not (eq? level? (number? (%collector-value collector))))
         (error who (if level? "this is a tally, which takes tally!" "this is a level, which takes level!"))))
  (unless (number? value)
    (error who "expected a number, but got" value)))

;;> Adds an observation to a tally.
(define (tally! tally value)
  (%check-collected tally value #f 'tally!)
  (%observe! tally value)
  (%weigh! tally value 1))

;;> Gives a level a new value, from now on.
(define (level! level value)
  (%check-collected level value #t 'level!)
  (%join-run! level)
  (%weigh-until-now! level)
  (%observe! level value)
  (set! (%collector-value level) value))

(define (%join-run! level)
  (unless (%collector-run level)
    (set! (%collector-run level) (%current-root))))

(define (%level-clock level)
  (if (%collector-run level) (%clock (%collector-run level)) (%collector-since level)))

(define (%weigh-until-now! level)
  (let ((clock (%level-clock level)))
    (%weigh! level (%collector-value level) (- clock (%collector-since level)))
    (set! (%collector-since level) clock)))

;; The collector as it would be if it were closed now. Reading a level must not change the state that it is in.
(define (%closed collector who)
  (cond ((not (%collector? collector)) (error who "expected a tally or a level, but got" collector))
        ((%collector-value collector)
         (let ((level (%record-with collector '())))
           (%weigh-until-now! level)
           level))
        (else collector)))

;;> How many values a collector has been given.
(define (stat-count collector) (%collector-count (%closed collector 'stat-count)))

;;> The mean of a tally, which is `+nan.0` if that is empty, or the mean of a level over time.
(define (stat-mean collector)
  (let ((closed (%closed collector 'stat-mean)))
    (if (> (%collector-weight closed) 0) (%collector-mean closed) (or (%collector-value closed) +nan.0))))

;;> The sample variance of a tally, which is `+nan.0` below two values, or the variance of a level over time.
(define (stat-variance collector)
  (let* ((closed (%closed collector 'stat-variance))
         (weight (%collector-weight closed)))
    (cond ((%collector-value closed) (if (> weight 0) (/ (%collector-squares closed) weight) 0))
          ((> weight 1) (/ (%collector-squares closed) (- weight 1)))
          (else +nan.0))))

;;> The least value, or `+nan.0` if there is none.
(define (stat-min collector) (or (%collector-least (%closed collector 'stat-min)) +nan.0))

;;> The greatest value, or `+nan.0` if there is none.
(define (stat-max collector) (or (%collector-greatest (%closed collector 'stat-max)) +nan.0))

;;> Forgets the past, to end a warm-up. A level keeps its present value.
(define (stat-reset! collector)
  (let ((value (%collector-value (%closed collector 'stat-reset!))))
    (when value
      (%join-run! collector)
      (%weigh-until-now! collector))
    (for-each (lambda (field) (%record-set! collector field 0)) '(count weight mean squares))
    (set! (%collector-least collector) value)
    (set! (%collector-greatest collector) value)))
