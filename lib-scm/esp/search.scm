;;; The search through the prunings of a structure

;; The search visits each item after all that are above it, so an item that occurs twice is decided once. It stops at
;; each decision with a fork, and ends with #t or #f: whether the constraints hold. Two forks with one signature have
;; the same future, which is why prunings can be counted without being listed.

;; `wanted` is the candidate that the choices give, or #f. (follow candidate) goes on to the next fork or the end.
(define (%make-fork item candidates wanted signature follow) (vector item candidates wanted signature follow))
(define (%fork? outcome) (vector? outcome))
(define (%fork-item fork) (vector-ref fork 0))
(define (%fork-candidates fork) (vector-ref fork 1))
(define (%fork-wanted fork) (vector-ref fork 2))
(define (%fork-signature fork) (format #f "~s" ((vector-ref fork 3))))
(define (%follow fork candidate) ((vector-ref fork 4) candidate))

(define (%wanted-candidates fork)
  (let ((wanted (%fork-wanted fork)))
    (cond ((not wanted) (%fork-candidates fork))
          ((memq wanted (%fork-candidates fork)) (list wanted))
          (else '()))))

(define (%fork-choice fork candidate)
  (let ((item (%fork-item fork)))
    (if (%item-multiple? item) (list (%item-name item) 'coupling candidate) (list (%item-name item) candidate))))

;; A procedure of an outcome: (combine result-of candidates), worked out once for each signature.
(define (%over-forks at-end combine)
  (let ((known (make-hash-table)))
    (rec (result outcome)
      (if (%fork? outcome)
          (let ((signature (%fork-signature outcome)))
            (unless (hash-table-exists? known signature)
              (hash-table-set! known signature
                               (combine (lambda (candidate) (result (%follow outcome candidate))) outcome)))
            (hash-table-ref known signature))
          (at-end outcome)))))

(define (%count-ways outcome)
  ((%over-forks (lambda (valid?) (if valid? 1 0))
                (lambda (ways fork) (fold + 0 (map ways (%fork-candidates fork)))))
   outcome))

;; A predicate of an outcome: whether some way on, by (candidates-of fork), meets the constraints.
(define (%viability en candidates-of)
  (if (null? (%ses-constraints en))
      values
      (%over-forks values (lambda (viable? fork) (any viable? (candidates-of fork))))))

;;;; What is known of each item before the search

;; `rank` is its place in the order of visits. `uses` is how often it can be decided or chosen, up to 2, and `last` the
;; rank of the last visit that can. It is `inert?` if nothing at or below it is a decision or matters to a constraint.
(define-record-type %survey (%make-survey rank parents uses last inert?) #f
  (rank %survey-rank) (parents %survey-parents) (uses %survey-uses) (last %survey-last) (inert? %survey-inert?))

(define (%survey-items en matters?)
  (let* ((surveys (make-hash-table eq?))
         (parents (%parent-table en))
         (survey-of (lambda (item) (hash-table-ref surveys (%item-name item))))
         (order (let visit ((item (%ses-root en)) (later '()))
                  (if (%first-visit? surveys (%item-name item))
                      (cons item (fold visit later (reverse (%ses-children en item))))
                      later))))
    (for-each (lambda (item rank)
                (let* ((above (hash-table-ref/default parents (%item-name item) '()))
                       (visited? (or (null? above) (%item-aspect? item) (any %item-aspect? above)))
                       (through (if (%item-aspect? item) '() (map survey-of (remove %item-aspect? above)))))
                  (hash-table-set! surveys (%item-name item)
                                   (%make-survey rank (length above)
                                                 (min 2 (fold + (if visited? 1 0) (map %survey-uses through)))
                                                 (fold max (if visited? rank 0) (map %survey-last through))
                                                 #f))))
              order
              (iota (length order)))
    (for-each (lambda (item)
                (set! (%survey-inert? (survey-of item))
                      (and (not (or (matters? item) (%item-specialization? item) (%item-multiple? item)))
                           (or (%item-aspect? item) (<= (length (%item-child-names item)) 1))
                           (every (lambda (child) (%survey-inert? (survey-of child))) (%ses-children en item)))))
              (reverse order))
    surveys))

;;;; The state of the search

;; A list of visits to come, by rank. Equal lists are one object, whose `id` stands for all of it in a signature.
(define-record-type %visits (%make-visits id rank item times rest) #f
  (id %visits-id) (rank %visits-rank) (item %visits-item) (times %visits-times) (rest %visits-rest))

;; `own` are the visits to entities with one parent, which come in order as they are pushed, and `shared` the others.
;; `open` is what remains of the constraints. `totals` has each attribute's sum so far, or #f once a term is unknown.
;; `fixed` holds the decisions that may come up again.
(define-record-type %progress (%make-progress own shared open totals fixed) #f
  (own %progress-own) (shared %progress-shared) (open %progress-open) (totals %progress-totals) (fixed %progress-fixed))

(define (%progress-with progress . fields) (%record-with progress fields))

(define (%progress-signature progress)
  (let ((id (lambda (visits) (and visits (%visits-id visits))))
        (open (%progress-open progress)))
    (list (id (%progress-own progress)) (id (%progress-shared progress)) open (%progress-fixed progress)
          (map (lambda (name) (assq name (%progress-totals progress))) (%mentioned 'total (list open))))))

(define (%terms-of name en given)
  (append-map (lambda (entity)
                (filter-map (lambda (attribute)
                              (and (eq? (car attribute) name)
                                   (or (real? (cadr attribute))
                                       (null? (cadr attribute))
                                       (%ses-error 'prune en
                                                   "a constraint totals ~a, but that of ~a is ~a, not a number"
                                                   name (%item-name entity) (%brief (cadr attribute))))
                                   (cadr attribute)))
                            (%inherit '() entity given)))
              (filter %item-entity? (%ses-items en))))

;; The first fork, or the end. While the user is `asking?`, what was never set is open instead of at its default.
(define (%start-search en given asking?)
  (define atoms (%set-of (%mentioned 'chosen (%ses-constraints en))))
  (define totalled (%mentioned 'total (%ses-constraints en)))
  (define growing
    (filter (lambda (name) (every (lambda (term) (and (real? term) (>= term 0))) (%terms-of name en given))) totalled))
  (define (atoms-of item) (filter (lambda (name) (%in-set? atoms name)) (cons (%item-name item) (%item-aliases item))))
  (define (terms-with terms entity)
    (if (null? totalled) '() (filter (lambda (term) (memq (car term) totalled)) (%inherit terms entity given))))
  (define surveys (%survey-items en (lambda (item) (or (pair? (atoms-of item)) (pair? (terms-with '() item))))))
  (define (survey-of name) (hash-table-ref surveys name))
  (define last-chances (make-hash-table eq?))
  (define all-visits (make-hash-table))

  (define (add-visit item times rest)
    (let* ((rank (%survey-rank (survey-of (%item-name item))))
           (key (list rank times (and rest (%visits-id rest)))))
      (unless (hash-table-exists? all-visits key)
        (hash-table-set! all-visits key (%make-visits (hash-table-size all-visits) rank item times rest)))
      (hash-table-ref all-visits key)))

  (define (merge-visits items times visits)
    (let ((rank (and (pair? items) (%survey-rank (survey-of (%item-name (car items)))))))
      (cond ((not rank) visits)
            ((or (not visits) (< rank (%visits-rank visits)))
             (add-visit (car items) times (merge-visits (cdr items) times visits)))
            ((= rank (%visits-rank visits))
             (add-visit (car items) (and times (%visits-times visits) (+ times (%visits-times visits)))
                        (merge-visits (cdr items) times (%visits-rest visits))))
            (else (add-visit (%visits-item visits) (%visits-times visits)
                             (merge-visits items times (%visits-rest visits)))))))

  ;; `times` is how often the items occur in the pruned tree, or #f if that is unknown or of no interest.
  (define (schedule progress items times)
    (define (survey item) (survey-of (%item-name item)))
    (define (own? item) (and (%item-entity? item) (<= (%survey-parents (survey item)) 1)))
    (let ((items (sort (remove (lambda (item) (%survey-inert? (survey item))) items)
                       (lambda (a b) (< (%survey-rank (survey a)) (%survey-rank (survey b)))))))
      (visit-next
       (%progress-with progress
                       'own (fold-right (lambda (item rest) (add-visit item times rest))
                                        (%progress-own progress)
                                        (filter own? items))
                       'shared (merge-visits (remove own? items) times (%progress-shared progress))))))

  ;; (verdict name) is #t, #f or `open` for a (chosen NAME).
  (define (settle progress verdict finished?)
    (define (bounds name)
      (let ((sum (cdr (assq name (%progress-totals progress)))))
        (cond ((and sum finished?) (cons sum sum))
              ((and sum (memq name growing)) (cons sum +inf.0))
              (else (cons -inf.0 +inf.0)))))
    (if (boolean? (%progress-open progress))
        progress
        (%progress-with progress 'open
                        (%simplify (%progress-open progress)
                                   (lambda (part)
                                     (cond ((not (eq? (car part) 'chosen)) (%settle-comparison part bounds))
                                           ((eq? (verdict (cadr part)) 'open) part)
                                           (else (verdict (cadr part)))))))))

  (define (note progress names chosen?)
    (if (null? names) progress (settle progress (lambda (name) (if (memq name names) chosen? 'open)) #f)))

  (define (visit-next progress)
    (let* ((own (%progress-own progress))
           (shared (%progress-shared progress))
           (next (if (and own (or (not shared) (< (%visits-rank own) (%visits-rank shared)))) own shared))
           (to-come? (lambda (last) (and next (>= last (%visits-rank next)))))
           (progress (settle progress
                             (lambda (name) (and (to-come? (hash-table-ref/default last-chances name -1)) 'open))
                             (not next))))
      (if (and next (%progress-open progress))
          (let ((item (%visits-item next))
                (progress (%progress-with progress
                                          (if (eq? next own) 'own 'shared) (%visits-rest next)
                                          'fixed
                                          (filter (lambda (entry) (to-come? (%survey-last (survey-of (car entry)))))
                                                  (%progress-fixed progress)))))
            (if (%item-entity? item)
                (specialize progress (%visits-times next) (list item) item '() '())
                (decompose (note progress (atoms-of item) #t) (%visits-times next) item)))
          (and (%progress-open progress) #t))))

  ;; `work` is whatever else the future depends on. (go-on progress candidate) is called with the decision.
  (define (decide progress item candidates wanted work go-on)
    (let ((name (%item-name item)))
      (cond ((assq name (%progress-fixed progress)) => (lambda (entry) (go-on progress (cdr entry))))
            (else (%make-fork item candidates wanted
                              (lambda () (list name (work) (%progress-signature progress)))
                              (lambda (candidate)
                                (go-on (if (> (%survey-uses (survey-of name)) 1)
                                           (%progress-with progress 'fixed (cons (cons name (like candidate candidates))
                                                                                 (%progress-fixed progress)))
                                           progress)
                                       candidate)))))))

  ;; Candidates that make no difference are remembered as one.
  (define (like candidate candidates)
    (define (blank? name) (and (%survey-inert? (survey-of name)) (%item-leaf? (%ses-find en name))
                               (%item-entity? (%ses-find en name)) (not (%given given name))))
    (if (blank? candidate) (find blank? candidates) candidate))

  ;; Of the lineage, which is here in reverse, only the first entity and those that bear on the aspect are kept.
  (define (specialize progress times lineage entity pending terms)
    (let ((progress (note progress (atoms-of entity) #t))
          (lineage (if (and (not (memq entity lineage))
                            (or (pair? (%ses-aspects en entity)) (%given given (%item-name entity))))
                       (cons entity lineage)
                       lineage))
          (pending (append (%ses-specializations en entity) pending))
          (terms (terms-with terms entity)))
      (cond ((not (%progress-open progress)) #f)
            ((null? pending) (choose-aspect (add-terms progress times terms) times (reverse lineage)))
            (else
             (let* ((kinds (car pending))
                    (candidates (%item-child-names kinds)))
               (decide (note progress (atoms-of kinds) #t) kinds candidates (%given given (%item-name kinds))
                       (lambda () (list times (map %item-name lineage) (map %item-name pending) terms))
                       (lambda (progress special)
                         (specialize (note progress (passed-over special candidates) #f) times lineage
                                     (%ses-find en special) (cdr pending) terms))))))))

  (define (passed-over special candidates)
    (if (zero? (hash-table-size atoms))
        '()
        (filter (lambda (name)
                  (and (%in-set? atoms name) (not (eq? name special)) (= (%survey-parents (survey-of name)) 1)
                       (= (hash-table-ref last-chances name) (%survey-last (survey-of name)))))
                candidates)))

  (define (add-terms progress times terms)
    (%progress-with progress 'totals
                    (map (lambda (total)
                           (let ((term (assq (car total) terms)))
                             (if term
                                 (cons (car total)
                                       (and (cdr total)
                                            times
                                            (real? (cadr term))
                                            (+ (cdr total) (* times (cadr term)))))
                                 total)))
                         (%progress-totals progress))))

  (define (choose-aspect progress times lineage)
    (let* ((candidates (%aspect-candidates en lineage))
           (chooser (%aspect-chooser en lineage))
           (wanted (any (lambda (name) (%given given name)) (cons chooser (map %item-name (reverse lineage))))))
      (if (or (null? candidates) (and (null? (cdr candidates)) (memq wanted (list #f (car candidates)))))
          (schedule progress (map (lambda (name) (%ses-find en name)) candidates) times)
          (decide progress (%ses-find en chooser) candidates wanted
                  (lambda () (list times candidates wanted))
                  (lambda (progress aspect) (schedule progress (list (%ses-find en aspect)) times))))))

  (define (decompose progress times aspect)
    (if (%item-multiple? aspect)
        (let* ((count (or (%count-of given aspect) (and (not asking?) 1)))
               (wanted (%given given (%item-name aspect)))
               (types (if (or asking? wanted (pair? (%item-coupling-types aspect)))
                          (%possible-coupling-types aspect)
                          '(broadcast))))
          (decide progress aspect (if (and count (not (%hypercube-dimension count))) (delete 'hypercube types) types)
                  wanted
                  (lambda () times)
                  (lambda (progress type)
                    (schedule progress (%ses-children en aspect)
                              (and times count (* times (%number-of-members count)))))))
        (schedule progress (%ses-children en aspect) times)))

  (for-each (lambda (item)
              (for-each (lambda (name)
                          (hash-table-update!/default last-chances name
                                                      (lambda (last)
                                                        (max last (%survey-last (survey-of (%item-name item)))))
                                                      0))
                        (atoms-of item)))
            (%ses-items en))
  (schedule (%make-progress #f #f (cons 'and (%ses-constraints en)) (map (lambda (name) (cons name 0)) totalled) '())
            (list (%ses-root en))
            (and (pair? totalled) 1)))
