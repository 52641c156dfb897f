;;; Mistakes in a structure that would otherwise be silent

;; Each is a sentence. (find-of entity) gives what retrieval finds for the entity, or #f. In a structure that has choices
;; left, only what is wrong in every pruning is reported.
(define (%likely-mistakes en find-of)
  (define parents (%parent-table en))
  (define used (%used-attributes en))
  (define (kin entity) (%kin en parents entity))
  (define (sources entity) (map %find-source-of (filter-map find-of (kin entity))))
  (define (aspects entity) (append-map (lambda (other) (%ses-aspects en other)) (kin entity)))
  (define known-ports (make-hash-table))

  ;; The ports of an entity that are coupled within it, on the side `in` or `out`, or #f if it may have a model.
  (define (inner-ports entity side)
    (let ((key (cons (%item-name entity) side)))
      (unless (hash-table-exists? known-ports key)
        (let ((ports (and (null? (sources entity)) (map (lambda (aspect) (ports-in aspect side)) (aspects entity)))))
          (hash-table-set! known-ports key (and (pair? ports) (every values ports) (apply append ports)))))
      (hash-table-ref known-ports key)))

  (define (ports-in aspect side)
    (cond ((%item-multiple? aspect) (any (lambda (member) (inner-ports member side)) (%ses-children en aspect)))
          ((%controlled-entity en aspect) #f)
          (else (filter-map (lambda (link)
                              (and (not (%item-has-child? aspect (%link-entity link side))) (%link-port link side)))
                            (%item-couplings aspect)))))

  ;; What reaches an input from outside starts a coupling within, and the other way round for an output.
  (define (dead-end aspect link side)
    (let* ((end (if (eq? side 'in) 'out 'in))
           (name (%link-entity link end))
           (port (%link-port link end))
           (ports (and (%item-has-child? aspect name) (inner-ports (%ses-find en name) side))))
      (and ports
           (not (memq port ports))
           (format #f "the coupling ~a can carry nothing: the port ~a of ~a ~a~a" (%coupling-in-words link) port name
                   (if (eq? side 'in) "leads nowhere" "comes from nowhere") (%nearest-port port ports)))))

  (define (idle-attributes entity)
    (let* ((names (remove (lambda (name) (%in-set? used name)) (map car (%item-attributes entity))))
           (variables (if (null? names)
                          '()
                          (append (append-map %settable-variables (sources entity))
                                  (if (any %item-multiple? (aspects entity)) %kernel-attributes '())))))
      (filter-map (lambda (name)
                    (let ((hint (if (memq name variables) "" (%near-miss name variables))))
                      (and (not (string-null? hint))
                           (format #f "the attribute ~a of ~a sets nothing~a" name (%item-name entity) hint))))
                  names)))

  ;; The first entity at or below the item whose model has the variable, unless it gets that from an attribute.
  (define (part-lacking name item seen)
    (cond ((not (%first-visit? seen item)) #f)
          ((and (%item-entity? item) (assq name (%item-attributes item))) #f)
          ((and (%item-entity? item) (find-of item))
           (and (not (any (lambda (other) (assq name (%item-attributes other))) (kin item)))
                (%state-variable? (%find-source-of (find-of item)) name)
                item))
          (else (any (lambda (child) (part-lacking name child seen)) (%ses-children en item)))))

  (define (attributes-for-members entity)
    (let ((multiples (if (null? (%item-attributes entity)) '() (filter %item-multiple? (aspects entity)))))
      (filter-map (lambda (name)
                    (let ((part (any (lambda (aspect) (part-lacking name aspect (make-hash-table eq?))) multiples)))
                      (and part
                           (not (memq name (append %kernel-attributes (%totalled-attributes en))))
                           (null? (sources entity))
                           (format #f "the attribute ~a of ~a sets nothing in its members; give it to ~a, whose model has that variable"
                                   name (%item-name entity) (%item-name part)))))
                  (map car (%item-attributes entity)))))

  (define (mistakes-at item)
    (cond ((%item-entity? item) (append (idle-attributes item) (attributes-for-members item)))
          ((%item-plain-aspect? item)
           (append-map (lambda (link) (filter-map (lambda (side) (dead-end item link side)) '(out in)))
                       (%item-couplings item)))
          (else '())))

  ;; A model that is found stands for the parts of its entity.
  (let ((seen (make-hash-table eq?)))
    (reverse (let visit ((item (%ses-root en)) (found '()))
               (if (%first-visit? seen item)
                   (fold visit
                         (append (reverse (mistakes-at item)) found)
                         (if (and (%item-entity? item) (find-of item))
                             (%ses-specializations en item)
                             (%ses-children en item)))
                   found)))))

;; Events go `in` to a coupling at its source, and `out` at its destination.
(define (%link-entity link side) (if (eq? side 'in) (first link) (second link)))
(define (%link-port link side) (if (eq? side 'in) (third link) (fourth link)))

(define (%nearest-port port ports)
  (let ((hint (%suggestion port ports)))
    (if (and (string-null? hint) (pair? ports))
        (format #f "; the ports that are coupled within it are: ~a" (%in-words (delete-duplicates ports)))
        hint)))

(define (%settable-variables source)
  (if (%is-a? source atomic-models) (%record-fields (%state source)) '()))

;; Short words that start differently are other words: cost is no slip for lost.
(define (%near-miss name variables)
  (define (initial name) (string-ref (symbol->string name) 0))
  (%suggestion name (filter (lambda (variable)
                              (and (not (char=? (initial variable) #\%))
                                   (or (> (string-length (symbol->string name)) 4)
                                       (char=? (initial variable) (initial name)))))
                            variables)))
