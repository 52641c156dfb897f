;;; The search through the prunings of a structure

;; The search visits each item after all that are above it, so an item that occurs twice is decided once. It stops at
;; each decision with a fork. Two forks with one signature have the same future, but for the totals so far, which is why
;; prunings can be counted without being listed.

;; The `point` is a choice without its last word: (SPECIALIZATION), (ENTITY), (ENTITY ATTRIBUTE), (ASPECT count) or
;; (ASPECT coupling). It is #f at the end of the search. `wanted` is a list of the candidate that the choices give, or #f.
;; `open` is what remains of the constraints, and `gains` what was added to each total since the fork before.
;; (follow candidate) goes on to the next fork.
(define (%make-fork point candidates wanted open gains signature follow)
  (vector point candidates wanted open gains signature follow))
(define (%fork-point fork) (vector-ref fork 0))
(define (%fork-candidates fork) (vector-ref fork 1))
(define (%fork-wanted fork) (vector-ref fork 2))
(define (%fork-open fork) (vector-ref fork 3))
(define (%fork-gains fork) (vector-ref fork 4))
(define (%fork-signature fork) (format #f "~s" (vector-ref fork 5)))
(define (%follow fork candidate) ((vector-ref fork 6) candidate))

(define (%wanted-candidates fork)
  (let ((wanted (%fork-wanted fork)))
    (cond ((not wanted) (%fork-candidates fork))
          ((member (car wanted) (%fork-candidates fork)) wanted)
          (else '()))))

(define (%fork-choice fork candidate) (append (%fork-point fork) (list candidate)))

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
;; `open` is what remains of the constraints, and amounts.scm explains `amounts`. `fixed` holds the decisions that may come
;; up again.
(define-record-type %progress (%make-progress own shared open amounts fixed) #f
  (own %progress-own) (shared %progress-shared) (open %progress-open) (amounts %progress-amounts) (fixed %progress-fixed))

(define (%progress-with progress . fields) (%record-with progress fields))

(define (%progress-signature progress)
  (let ((id (lambda (visits) (and visits (%visits-id visits)))))
    (list (id (%progress-own progress)) (id (%progress-shared progress)) (%progress-open progress)
          (%progress-fixed progress) (%progress-amounts progress))))

(define (%end-of-search progress)
  (receive (gains rest) (%take-gains (%progress-amounts progress))
    (%make-fork #f '() #f (%progress-open progress) gains (list (%progress-open progress)) #f)))

;; The first fork. While the user is `asking?`, what was never set is open instead of at its default.
(define (%start-search en given asking?)
  (define atoms (%set-of (%mentioned 'chosen (%ses-constraints en))))
  (define totalled (%totalled-attributes en))
  (define constrained (%constrained-attributes en))
  (define offered (%set-of (append-map %chosen-attributes (%ses-items en))))
  (define formulas (filter (lambda (entry) (%in-set? constrained (second entry))) (%formulas-in (%ses-items en))))
  (define references
    (delete-duplicates (filter %reference? (append (%constraint-terms en) (append-map %terms (map third formulas))))))
  (define counting? (assq 'count references))
  (define (atoms-of item) (filter (lambda (name) (%in-set? atoms name)) (%names-of item)))
  (define (references-to entities)
    (let ((names (append-map %names-of entities)))
      (filter (lambda (term) (memq (second term) names)) references)))
  ;; Only the attributes that are chosen or constrained are followed.
  (define (inherit attributes entity)
    (filter (lambda (attribute) (or (%in-set? constrained (car attribute)) (%in-set? offered (car attribute))))
            (%inherit attributes entity given)))
  (define (matters? item) (or (pair? (atoms-of item)) (pair? (references-to (list item))) (pair? (inherit '() item))))
  (define surveys (%survey-items en matters?))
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

  ;; (verdict name) is #t, #f or `open` for a (chosen NAME). `meaning` is as for %reduce.
  (define (settle progress verdict meaning)
    (if (boolean? (%progress-open progress))
        progress
        (%progress-with progress 'open
                        (%simplify (%progress-open progress)
                                   (lambda (part)
                                     (cond ((not (eq? (car part) 'chosen)) (%reduce-comparison part meaning))
                                           ((eq? (verdict (cadr part)) 'open) part)
                                           (else (verdict (cadr part)))))))))

  (define (note progress names chosen?)
    (if (null? names) progress (settle progress (lambda (name) (if (memq name names) chosen? 'open)) values)))

  ;; Settles and forgets all that is about the items for which (passed? name).
  (define (leave-behind progress passed?)
    (let ((amounts (%progress-amounts progress)))
      (%progress-with (settle progress (lambda (name) (and (not (passed? name)) 'open)) (%final-meaning amounts passed?))
                      'amounts (if (null? references) amounts (%without-passed amounts passed?))
                      'fixed (remove (lambda (entry) (passed? (caar entry))) (%progress-fixed progress)))))

  (define (visit-next progress)
    (let* ((own (%progress-own progress))
           (shared (%progress-shared progress))
           (next (if (and own (or (not shared) (< (%visits-rank own) (%visits-rank shared)))) own shared))
           (passed? (lambda (name) (or (not next) (< (hash-table-ref/default last-chances name -1) (%visits-rank next)))))
           (progress (leave-behind progress passed?)))
      (if (and next (%progress-open progress))
          (let ((item (%visits-item next))
                (progress (%progress-with progress (if (eq? next own) 'own 'shared) (%visits-rest next))))
            (if (%item-entity? item)
                (specialize progress (%visits-times next) (list item) item '() '())
                (decompose (note progress (atoms-of item) #t) (%visits-times next) item)))
          (%end-of-search progress))))

  ;; `work` is whatever else the future depends on. (go-on progress candidate) is called with the decision, which is
  ;; remembered as (like candidate): candidates that make no difference are one.
  (define (decide progress point candidates wanted work like go-on)
    (define (remember progress candidate)
      (if (> (%survey-uses (survey-of (car point))) 1)
          (%progress-with progress 'fixed (cons (cons point (like candidate)) (%progress-fixed progress)))
          progress))
    (cond ((assoc point (%progress-fixed progress)) => (lambda (entry) (go-on progress (cdr entry))))
          (else (receive (gains amounts) (%take-gains (%progress-amounts progress))
                  (let ((progress (%progress-with progress 'amounts amounts)))
                    (%make-fork point candidates wanted (%progress-open progress) gains
                                (list point work (%progress-signature progress))
                                (lambda (candidate) (go-on (remember progress candidate) candidate))))))))

  (define (wanted-for key) (and (%given given key) (list (%given given key))))

  (define (blank? name)
    (and (%survey-inert? (survey-of name)) (%item-leaf? (%ses-find en name)) (not (%given given name))))

  ;; Of the lineage, which is here in reverse, only the first entity is kept, and those that bear on the aspect or that a
  ;; formula names.
  (define (specialize progress times lineage entity pending attributes)
    (let ((progress (note progress (atoms-of entity) #t))
          (lineage (if (and (not (memq entity lineage))
                            (or (pair? (%ses-aspects en entity))
                                (%given given (%item-name entity))
                                (pair? (references-to (list entity)))))
                       (cons entity lineage)
                       lineage))
          (pending (append (%ses-specializations en entity) pending))
          (attributes (inherit attributes entity)))
      (cond ((not (%progress-open progress)) (%end-of-search progress))
            ((null? pending) (place progress times (reverse lineage) attributes))
            (else
             (let* ((kinds (car pending))
                    (candidates (%item-child-names kinds)))
               (decide (note progress (atoms-of kinds) #t) (list (%item-name kinds)) candidates
                       (wanted-for (%item-name kinds))
                       (list times (map %item-name lineage) (map %item-name pending) attributes)
                       (lambda (special) (if (blank? special) (find blank? candidates) special))
                       (lambda (progress special)
                         (specialize (note progress (passed-over special candidates) #f) times lineage
                                     (%ses-find en special) (cdr pending) attributes))))))))

  (define (passed-over special candidates)
    (if (zero? (hash-table-size atoms))
        '()
        (filter (lambda (name)
                  (and (%in-set? atoms name) (not (eq? name special)) (= (%survey-parents (survey-of name)) 1)
                       (= (hash-table-ref last-chances name) (%survey-last (survey-of name)))))
                candidates)))

  (define (with-amounts progress change) (%progress-with progress 'amounts (change (%progress-amounts progress))))

  (define (place progress times lineage attributes)
    (choose-values (with-amounts progress
                                 (lambda (amounts)
                                   (%with-entity en amounts (%item-name (car lineage)) attributes times totalled
                                                 (references-to lineage))))
                   times lineage (filter %offered-values attributes)))

  (define (choose-values progress times lineage attributes)
    (if (null? attributes)
        (choose-aspect progress times lineage)
        (let* ((attribute (car attributes))
               (name (car attribute))
               (options (%offered-values attribute)))
          (decide progress (%attribute-point attribute) options
                  (and (%giver attribute) (list (%as-option (cadr attribute) options)))
                  (list times (map %item-name lineage) attributes)
                  (if (%in-set? constrained name) values (lambda (value) (car options)))
                  (lambda (progress value)
                    (choose-values (with-amounts progress (lambda (amounts) (%with-option amounts name value)))
                                   times lineage (cdr attributes)))))))

  (define (choose-aspect progress times lineage)
    (let* ((candidates (%aspect-candidates en lineage))
           (chooser (%aspect-chooser en lineage))
           (wanted (any wanted-for (cons chooser (map %item-name (reverse lineage)))))
           (references (references-to lineage)))
      (define (enter progress name)
        (let ((aspect (and name (%ses-find en name))))
          (schedule (with-amounts progress (lambda (amounts) (%with-count amounts aspect times references)))
                    (if aspect (list aspect) '())
                    times)))
      (cond ((null? candidates) (enter progress #f))
            ((and (null? (cdr candidates)) (member wanted (list #f candidates))) (enter progress (car candidates)))
            (else (decide progress (list chooser) candidates wanted (list times candidates wanted references)
                          values enter)))))

  (define (decompose progress times aspect)
    (cond ((not (%item-multiple? aspect)) (schedule progress (%ses-children en aspect) times))
          ((> (length (%item-counts aspect)) 1)
           (decide progress (list (%item-name aspect) 'count)
                   (filter (lambda (count) (pair? (coupling-types aspect count))) (%item-counts aspect))
                   (wanted-for (list 'count (%item-name aspect))) times values
                   (lambda (progress count) (choose-coupling progress times aspect count))))
          (else (choose-coupling progress times aspect (or (%count-of given aspect) (and (not asking?) 1))))))

  (define (coupling-types aspect count)
    (let ((types (if (or asking? (%given given (%item-name aspect)) (pair? (%item-coupling-types aspect)))
                     (%possible-coupling-types aspect)
                     '(broadcast))))
      (if (and count (not (%hypercube-dimension count))) (delete 'hypercube types) types)))

  (define (choose-coupling progress times aspect count)
    (let ((name (%item-name aspect))
          (members (and count (%number-of-members count))))
      (define (with-members amounts) (%with-known amounts (list 'members name) (or members %unknown)))
      (decide progress (list name 'coupling) (coupling-types aspect count) (wanted-for name) (list times count) values
              (lambda (progress type)
                (schedule (if counting? (with-amounts progress with-members) progress)
                          (%ses-children en aspect)
                          (and times members (* times members)))))))

  (for-each (lambda (item)
              (let ((last (%survey-last (survey-of (%item-name item)))))
                (for-each (lambda (name) (hash-table-update!/default last-chances name (lambda (other) (max last other)) 0))
                          (%names-of item))))
            (%ses-items en))
  (schedule (%make-progress #f #f (cons 'and (%ses-constraints en)) (%first-amounts totalled formulas) '())
            (list (%ses-root en))
            (and (or (pair? totalled) counting?) 1)))
