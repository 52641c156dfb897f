;;; Experiments

;;> (replicate model count option ...)
;;> Runs so many copies of a model, one after another, with the options of `simulate` and the seeds that a sweep would
;;> use. Gives an association list from the name of each result to a tally of its finite values, and records their means.
(define (replicate model count . options)
  (unless (%is-a? model models)
    (error 'replicate (format #f "expected a model, but got ~a" (%brief model))))
  (unless (and (exact-integer? count) (> count 0))
    (error 'replicate (format #f "expected a count of runs from 1 up, but got ~a" (%brief count))))
  (let ((option (%options 'replicate (cons 'until %run-options) options))
        (tallies (make-hash-table))
        (names '()))
    (define (tally-of name)
      (unless (hash-table-ref/default tallies name #f)
        (hash-table-set! tallies name (make-tally))
        (set! names (cons name names)))
      (hash-table-ref/default tallies name #f))
    (%warn-if-it-has-run model)
    (%before-copying model)
    (do ((number 1 (+ number 1))) ((> number count))
      (for-each (lambda (result)
                  (let ((tally (tally-of (car result))))
                    (when (and (number? (cdr result)) (finite? (cdr result))) (tally! tally (cdr result)))))
                (%as-replication number (lambda () (%results-of-a-copy model option)))))
    (let ((found (map (lambda (name) (cons name (tally-of name))) (reverse names))))
      (%conclude-replications model count found)
      found)))

;; The copy has the name of its original, since the random streams follow from the paths.
(define (%results-of-a-copy model option)
  (let ((root (%new-root (%copy-model model (%model-name model)) option)))
    (%run-until! root (or (option 'until) 'inf))
    (%check-resolution root)
    (when %any-processes? (%warn-of-endless-waits root))
    (%warn-if-still-warming-up root)
    (%results root)))

(define (%warn-if-it-has-run model)
  (let ((root (%model-root model)))
    (when (and root (> (%count root 'steps) 0))
      (%warn-here (format #f "~a has run already, so each replication starts from the states that it has now; ~a"
                          (%model-name model) "replicate it first, or reset its root")))))

;; What the last run has recorded must not pass for the result of them all.
(define (%conclude-replications model count found)
  (when (null? found)
    (%warn-here (format #f "the runs of ~a have no results; give it a results clause, or call record" (%model-name model))))
  (for-each (lambda (entry)
              (let ((finite (stat-count (cdr entry))))
                (when (< 0 finite count)
                  (%warn-here (format #f "~a is a finite number in only ~a of ~a runs, and its tally leaves out the others"
                                      (car entry) finite count)))
                (when (and (> finite 0) (not (%running-model))) (record (car entry) (cdr entry)))))
            found))
