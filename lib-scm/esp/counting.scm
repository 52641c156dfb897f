;;; Pruning

;; All the valid prunings of a structure. `start` is the first position in their graph, and `points` a promise of the
;; table of choice points.
(define-record-type %space (%make-space en description start points) #f
  (en %space-en) (description %space-description) (start %space-start) (points %space-points))

;; The counts are kept for the latest structure, so that many draws cost little more than one.
(define %latest-space #f)

(define (%space-of who original)
  (let* ((original (%ses-named who original))
         (en (%with-saved-prunings original))
         (description (cons (%ses-constraints en)
                            (map (lambda (item) (cons* (%item-name item) (%item-heading item) (%item-clauses item)))
                                 (%ses-items en)))))
    (unless (and %latest-space
                 (eq? (%space-en %latest-space) original)
                 (equal? (%space-description %latest-space) description))
      (%check-formulas who en)
      (let ((copy (%copy-ses en (%ses-name en))))
        (%rule-out-undefined! copy)
        (let ((start (%first-position copy (make-hash-table) #f %fork-candidates)))
          (set! %latest-space (%make-space original description start (delay (%point-table copy start)))))))
    %latest-space))

;; The choices so far, the latest first, after one more decision. One that has a single candidate is left out.
(define (%with-choice position candidate choices)
  (let ((fork (%position-fork position)))
    (if (null? (cdr (%fork-candidates fork))) choices (cons (%fork-choice fork candidate) choices))))

;;> How many prunings are valid: they meet the constraints, and no computed attribute divides by zero. They are not listed.
(define (count-prunings en) (%ways (%space-start (%space-of 'count-prunings en))))

;;> Calls the procedure with the choices of each valid pruning, one at a time.
(define (for-each-pruning en procedure)
  (let next ((position (%space-start (%space-of 'for-each-pruning en))) (choices '()))
    (cond ((not (%viable? position)))
          ((%position-point position)
           (for-each (lambda (step) (next (cdr step) (%with-choice position (car step) choices))) (%steps position)))
          (else (procedure (reverse choices))))))

(define %most-listed-prunings 1000000)

;;> The choices of each valid pruning, as `prune` takes them. Refuses to list more than a million.
(define (all-prunings en)
  (let* ((en (%ses-named 'all-prunings en))
         (count (count-prunings en))
         (found '()))
    (when (> count %most-listed-prunings)
      (%ses-error 'all-prunings en "there are ~a prunings, too many to list; for-each-pruning gives one at a time"
                  count))
    (for-each-pruning en (lambda (choices) (set! found (cons choices found))))
    (reverse found)))

;;> The choices of a valid pruning, as `prune` takes them, drawn so that each is as likely as another.
(define (random-pruning en) (%draw-choices (%space-of 'random-pruning en)))

;; Draws a place in the list of all prunings, and goes to it by the counts.
(define (%draw-choices space)
  (define start (%space-start space))
  (when (zero? (%ways start))
    (%ses-error 'random-pruning (%space-en space) "there is no valid pruning to draw"))
  (let next ((position start) (place (random (%ways start))) (choices '()))
    (if (%position-point position)
        (let skip ((steps (%steps position)) (place place))
          (let ((ways (%ways (cdar steps))))
            (if (< place ways)
                (next (cdar steps) place (%with-choice position (caar steps) choices))
                (skip (cdr steps) (- place ways)))))
        (reverse choices))))

;;;; For sweeps and searches, which see a pruning as one option for each choice point

;; Each point that has several candidates somewhere, with its index and all its options.
(define (%point-table en start)
  (let ((table (make-hash-table)))
    (for-each (lambda (fork)
                (let* ((point (%fork-point fork))
                       (item (%ses-find en (car point)))
                       (options (if (and (%item-multiple? item) (eq? (cadr point) 'coupling))
                                    (%possible-coupling-types item)
                                    (%fork-candidates fork))))
                  (hash-table-update!/default table point
                                              (lambda (entry)
                                                (cons (car entry) (delete-duplicates (append (cdr entry) options))))
                                              (list (hash-table-size table)))))
              (filter (lambda (fork) (> (length (%fork-candidates fork)) 1)) (%forks-from start)))
    table))

;; ((KEY OPTION ...) ...), with the keys as `devs ses prune` takes them.
(define (%choice-points en)
  (map (lambda (entry) (cons (%point-key (car entry)) (cddr entry)))
       (hash-table->alist (force (%space-points (%space-of 'prunings en))))))

(define (%point-key point) (string->symbol (string-join (map symbol->string point) ".")))

;; The rest are called too often to look for changes. They take the structure to be as %choice-points last saw it.
(define (%known-space en)
  (if (and %latest-space (eq? (%space-en %latest-space) (%ses-named 'prunings en)))
      %latest-space
      (%space-of 'prunings en)))

(define (%random-choices en) (%draw-choices (%known-space en)))

;; The choices for a list of indexes, one for each point, or #f if they make no valid pruning.
(define (%choices-of-options en options)
  (let* ((space (%known-space en))
         (points (force (%space-points space)))
         (options (list->vector options)))
    (let next ((position (%space-start space)) (choices '()))
      (if (%position-point position)
          (let* ((steps (%steps position))
                 (step (if (< (length steps) 2)
                           (and (pair? steps) (car steps))
                           (let ((entry (hash-table-ref points (%position-point position))))
                             (assoc (list-ref (cdr entry) (vector-ref options (car entry))) steps)))))
            (and step (next (cdr step) (%with-choice position (car step) choices))))
          (and (%viable? position) (reverse choices))))))

;; For choices as all-prunings gives them, the index at each point, or #f if the pruning does not reach it.
(define (%options-of-choices en choices)
  (let* ((space (%known-space en))
         (points (force (%space-points space)))
         (options (make-vector (hash-table-size points) #f))
         (wanted (alist->hash-table (map (lambda (choice) (cons (%choice-point choice) (last choice))) choices))))
    (let next ((position (%space-start space)))
      (let ((point (%position-point position)))
        (when point
          (let* ((steps (if (hash-table-exists? wanted point)
                            (filter (lambda (step) (equal? (car step) (hash-table-ref wanted point))) (%steps position))
                            (%viable-steps position)))
                 (entry (hash-table-ref/default points point #f)))
            (unless (= (length steps) 1)
              (%ses-error 'prunings (%space-en space) "the choices ~a do not settle ~a" (%brief choices) (%point-key point)))
            (when entry
              (vector-set! options (car entry) (list-index (lambda (option) (equal? option (caar steps))) (cdr entry))))
            (next (cdar steps))))))
    (vector->list options)))

(define (%choice-point choice) (list-head choice (- (length choice) 1)))
