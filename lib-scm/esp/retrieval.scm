;;; Retrieving models, by the rules of Fig. 6.12

;; oven for oven2 and oven&spare. The name of a saved pruning, such as oven2@big, means just that.
(define (%base-name name)
  (let* ((text (symbol->string name))
         (end (list-index (lambda (character) (or (char-numeric? character) (char=? character #\&)))
                          (string->list text))))
    (if (and end (> end 0) (not (string-index text #\@))) (string->symbol (substring text 0 end)) name)))

;; special_general, special, general: each run of the name's parts, the special and the long ones first.
(define (%names-to-try name)
  (let next ((parts (string-split (symbol->string name) #\_)))
    (if (null? parts)
        '()
        (append (map (lambda (count) (string->symbol (string-join (take parts count) "_")))
                     (iota (length parts) (length parts) -1))
                (next (cdr parts))))))

;; A model that an entity names is looked for by just that name.
(define (%names-to-retrieve entity)
  (if (%item-model-name entity) (list (%item-model-name entity)) (%names-to-try (%item-name entity))))

(define (%base-namer entity) (if (%item-model-name entity) values %base-name))

;; What a search gives: a model or a pruned structure, the name that it was found by, and the rule in words.
(define (%make-find source name rule) (list source name rule))
(define (%find-source-of find) (first find))
(define (%find-name find) (second find))
(define (%find-rule find) (third find))

;;;; Memory

;; Whether transform built or loaded the model. Such a one is not the user's, and is never found in memory.
(define (%transient-model? model) (%note model 'from-transform #f))
(define (%mark-transient! model) (%set-note! model 'from-transform #t))

;; A variable that transform defines may have held a model of the user's, which can still be found by that name.
(define (%users-model name value)
  (and (%is-a? value models)
       (if (%transient-model? value) (%note value (symbol-append 'hides: name) #f) value)))

(define (%define-built! name model)
  (%set-note! model (symbol-append 'hides: name) (%users-model name (%user-value name #f)))
  (%mark-transient! model)
  (%define-for-user! name model)
  (%register! name model))

(define (%users-variables)
  (let ((variables (make-hash-table eq?)))
    (for-each (lambda (name) (hash-table-set! variables name (%user-value name #f))) (%user-variables))
    variables))

;; Models that files have defined meanwhile are marked, and give back the variables that they took from the user.
(define (%disown-loaded! before)
  (for-each (lambda (name)
              (let ((new (%user-value name #f))
                    (old (hash-table-ref/default before name #f)))
                (when (and (%is-a? new entities) (not (eq? new old)))
                  (when (%is-a? new models) (%mark-transient! new))
                  (when (and old (not (%stale? old)))
                    (%define-for-user! name old)
                    (when (%is-a? old entities) (%register! name old))))))
            (%user-variables)))

;; Whether the value is a model that an earlier transform loaded, or the processor of one.
(define (%stale? value)
  (let ((model (if (%is-a? value processors) (send value get-devs-component) value)))
    (and (%is-a? model models) (%transient-model? model) (not (%property model 'entity #f)))))

;;;; Files

;; Gives a procedure from the name of a model to the path of its file in the folder, or #f.
(define (%model-files folder)
  (let ((files (%set-of (map string-downcase (%folder-files folder)))))
    (lambda (name)
      (any (lambda (file) (if (%in-set? files (string-downcase file)) (%find-or-join folder file) (%missed folder file)))
           (append-map (lambda (stem) (list (string-append stem ".scm") (string-append stem ".m")))
                       (list (%name->file-stem name) (%name->file-stem (%folded name))))))))

;; A sweep must know, since such a file would change its runs.
(define (%missed folder file)
  (%note-missed-file! folder file)
  #f)

(define (%folded name) (string->symbol (string-downcase (symbol->string name))))

;; A copy of the model of this name that the file defines, made before another file can change it, or #f.
(define (%load-model name path)
  (let* ((names (delete-duplicates (list name (%folded name))))
         (before (map (lambda (name) (%user-value name #f)) names)))
    (%explain-errors (lambda () (format #f "cannot load the model ~a from ~a" name path)) (lambda () (%load-file path)))
    (any (lambda (name old)
           (let ((model (%user-value name #f)))
             (and (%is-a? model models)
                  (not (eq? model old))
                  (begin (%mark-transient! model) (%copy-model model name)))))
         names
         before)))

;;;; The search

;; Calls (use search), where (search entity leaf? avoided) gives what it found for the entity, or #f. `avoided` is the
;; name of a pruned structure that must not be the answer.
(define (%with-retrieval use)
  (define variables (%users-variables))
  (define in-model-base (%model-files (%model-base)))
  (define beside-script (%model-files (%loading-folder)))
  (define structure-base (%entstr-base))
  (define saved (%set-of (%saved-ses-names)))
  (define loaded (make-hash-table))

  (define (once key make)
    (unless (hash-table-exists? loaded key)
      (hash-table-set! loaded key (make)))
    (hash-table-ref loaded key))

  (define (model-find model name place atomic-rule)
    (and model
         (%make-find model name (format #f "rule ~a, the model ~a ~a"
                                        (if (%is-a? model atomic-models) atomic-rule (+ atomic-rule 1)) name place))))

  (define (in-memory name) (%users-model name (hash-table-ref/default variables name #f)))
  (define (from-use-library? model) (and model (%note model 'from-library #f)))

  (define (from-memory name rule)
    (let ((model (in-memory name)))
      (and (not (from-use-library? model)) (model-find model name "in memory" rule))))

  ;; What use-library has defined is in memory too, but gives way to the base.
  (define (from-used-library name rule)
    (let ((model (in-memory name)))
      (and (from-use-library? model) (model-find model name "in memory" rule))))

  (define (from-any-library name)
    (and (%library-of name)
         (%make-find (ready-model name) name (format #f "the ready model ~a" name))))

  (define (from-file files name)
    (let ((path (files name)))
      (and path
           (not (member path %loading-files))
           (model-find (once path (lambda () (%load-model name path))) name (format #f "from ~a" path) 5))))

  (define (from-structure name avoided)
    (let ((pruned (%pruning-of-leaf name)))
      (and (not (eq? pruned avoided))
           (or (%ses-in-memory pruned) (%in-set? saved pruned) (%missed structure-base (%ses-file-name pruned)))
           (%make-find (once pruned (lambda () (%as-design (or (%ses-in-memory pruned)
                                                               (%read-saved-ses 'transform pruned)))))
                       name
                       (format #f "rule 7, the pruned structure ~a" pruned)))))

  (define (search entity leaf? avoided)
    (let ((names (%names-to-retrieve entity))
          (base-of (%base-namer entity))
          (leaf? (or leaf? (%item-model-name entity))))
      (or (any (lambda (name)
                 (let ((base (base-of name)))
                   (or (and (not (eq? base name)) (from-memory base 1))
                       (from-memory name 3)
                       (from-file in-model-base base)
                       (from-file in-model-base name)
                       (and leaf? (from-structure name avoided))
                       (and (not (eq? base name)) (from-used-library base 1))
                       (from-used-library name 3))))
               names)
          ;; Only after all those: a script is often named after the root of the structure that it builds.
          (and leaf?
               (any (lambda (name) (or (from-file beside-script (base-of name)) (from-file beside-script name)))
                    names))
          (and leaf? (any (lambda (name) (from-any-library (base-of name))) names)))))

  (dynamic-wind (lambda () #f) (lambda () (use search)) (lambda () (%disown-loaded! variables))))

;; p:oven@big for oven@big, and p:oven for oven and for oven@.
(define (%pruning-of-leaf name)
  (let ((text (symbol->string name)))
    (symbol-append 'p: (if (string-suffix? "@" text) (substring text 0 (- (string-length text) 1)) text))))

(define (%where-it-looked entity)
  (let* ((tried (%names-to-retrieve entity))
         (names (delete-duplicates (append-map (lambda (name) (list ((%base-namer entity) name) name)) tried)))
         (in-model-base (%model-files (%model-base))))
    (format #f "looked for ~a in memory, for ~a in ~a, and for ~a in ~a~a"
            (%in-words names)
            (string-join (map (lambda (name) (format #f "~a.scm or .m" (%name->file-stem name))) names) ", ")
            (%model-base)
            (string-join (map (lambda (name) (%ses-file-name (%pruning-of-leaf name))) tried) ", ") (%entstr-base)
            (apply string-append
                   (filter-map (lambda (name)
                                 (and (in-model-base name)
                                      (format #f "; ~a defines no model named ~a" (in-model-base name) name)))
                               names)))))

;; If a forward model is found for the first part of a leaf's name, it inherits from those of the later parts.
(define (%with-inheritance search entity find)
  (define (rule-model-of find) (and find (%is-a? (%find-source-of find) models) (%rule-model? (%find-source-of find))))
  (define (parts-of name) (delete "" (string-split name #\_)))
  (define (find-part part) (search (%make-item 'ent (string->symbol part)) #t #f))
  (let* ((name (symbol->string (%item-name entity)))
         (start (and (%item-leaf? entity) (rule-model-of find) (format #f "~a_" (%find-name find))))
         (later (if (and start (string-prefix? start name))
                    (filter rule-model-of (map find-part (parts-of (substring name (string-length start)))))
                    '())))
    (if (null? later)
        find
        (%make-find (%inheriting-copy (%item-name entity) (%find-source-of find) (map %find-source-of later))
                    (%item-name entity)
                    (format #f "~a, which inherits from ~a" (%find-rule find) (%in-words (map %find-name later)))))))

;; What stands for an entity: a find, or #f if it must be built from its parts.
(define (%retrieve search en entity)
  (let ((kept (%item-model entity))
        (name (%item-name entity)))
    (cond ((not kept)
           (%with-inheritance search entity
                              (search entity (%item-leaf? entity) (and (eq? entity (%ses-root en)) (%ses-name en)))))
          ((and (%is-a? kept models) (%item-leaf? entity))
           (%make-find kept name "the model that inv-transform was given"))
          (else #f))))
