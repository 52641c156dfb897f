;;; The base

;; The structures in memory are those that variables of their own names hold.
(define (%define-ses! en)
  (%define-for-user! (%ses-name en) en)
  en)

(define (%ses-in-memory name)
  (let ((value (%user-value name #f)))
    (and (%ses? value) value)))

;; e:shop for shop, and p:shop@big for shop@big.
(define (%full-ses-name who name)
  (let ((name (%checked-symbol who "the name of an entity structure" name)))
    (cond ((not (eq? name (%without-prefix name))) name)
          ((string-index (symbol->string name) #\@) (symbol-append 'p: name))
          (else (symbol-append 'e: name)))))

;; A structure may be given by its name, and is then loaded if it is not in memory.
(define (%ses-named who en)
  (cond ((%ses? en) en)
        ((or (symbol? en) (string? en)) (or (%ses-in-memory (%full-ses-name who en)) (%load-ses who en)))
        (else (error who "expected an entity structure, but got" en))))

;;> (make-entstr name)
;;> Defines `e:NAME`, an entity structure that has only its root. The name may go unquoted.
(define-syntax make-entstr
  (syntax-rules ()
    ((_ name) (%new-ses (%name name)))))

(define (%new-ses name)
  (let* ((root (%without-prefix (%checked-symbol 'make-entstr "the name" name)))
         (en (%make-ses (symbol-append 'e: root) root)))
    (%ses-put! en (%make-item 'ent root))
    (%define-ses! en)))

;;> Defines a copy of the structure, whose root has the new name.
(define (copy-entstr en new-name) (%define-ses! (%renamed-ses 'copy-entstr (%ses-named 'copy-entstr en) new-name)))

(define (%renamed-ses who en new-name)
  (let* ((name (symbol-append (if (%ses-pruned? en) 'p: 'e:)
                              (%without-prefix (%checked-symbol who "the name" new-name))))
         (copy (%copy-ses en name))
         (old (%ses-root-name en))
         (new (if (eq? (%family-name name) (%family-name (%ses-name en))) old (%family-name name))))
    (unless (eq? old new)
      (when (%ses-find en new)
        (%refuse-by-axiom who en "strict hierarchy" "the root cannot be named ~a, as an item below it is" new))
      (%replace-entity! copy (%ses-root copy) (%copy-item (%ses-root copy) new))
      (hash-table-delete! (%ses-table copy) old)
      (%rename-in-formulas! copy old new))
    copy))

(define (%rename-in-formulas! en old new)
  (define (renamed formula)
    (%map-terms (lambda (term)
                  (if (and (pair? term) (not (eq? (car term) 'total)) (eq? (cadr term) old))
                      (cons* (car term) new (cddr term))
                      term))
                formula))
  (set! (%ses-constraints en) (map renamed (%ses-constraints en)))
  (for-each (lambda (item)
              (set! (%item-attributes item)
                    (map (lambda (attribute)
                           (if (%computed? (cadr attribute))
                               (list (car attribute) (list %computed-tag (renamed (%formula-of (cadr attribute)))))
                               attribute))
                         (%item-attributes item))))
            (%ses-items en)))

;;> Like `copy-entstr`, and then deletes the original.
(define (rename-entstr en new-name)
  (let* ((en (%ses-named 'rename-entstr en))
         (copy (%renamed-ses 'rename-entstr en new-name)))
    (delete-entstr en)
    (%define-ses! copy)))

;;> Forgets a structure and its variable. Its file stays.
(define (delete-entstr en)
  (let ((en (%ses-named 'delete-entstr en)))
    (when (eq? (%ses-in-memory (%ses-name en)) en)
      (%undefine-for-user! (%ses-name en)))))

;;;; On disk

(define (%ses-file-name name)
  (string-append (%name->file-stem (%without-prefix name)) (if (%pruned-name? name) ".p" ".e")))

(define (%ses-path name) (%find-or-join (%entstr-base) (%ses-file-name name)))

;; The names of the structures in the base, in order.
(define (%saved-ses-names)
  (define (name-of file)
    (and (or (string-suffix? ".e" file) (string-suffix? ".p" file))
         (let ((dot (- (string-length file) 2)))
           (symbol-append (string-ref file (+ dot 1)) ': (%file-stem->name (substring file 0 dot))))))
  (sort (delete-duplicates (filter-map name-of (map string-downcase (%folder-files (%entstr-base))))) symbol<?))

(define (%read-saved-ses who name) (%read-ses who name (%ses-path name)))

;;> (load-entstr name)
;;> Reads a structure from the base, such as `e:shop` or `p:shop@big`, and defines it. The name may go unquoted.
(define-syntax load-entstr
  (syntax-rules ()
    ((_ name) (%load-ses 'load-entstr (%name name)))))

(define (%load-ses who name)
  (let ((name (if (%ses? name) (%ses-name name) (%full-ses-name who name))))
    (unless (file-exists? (%ses-path name))
      (error (format #f "~a: there is no entity structure ~a: the file ~a does not exist~a"
                     who name (%ses-path name) (%suggestion name (%saved-ses-names)))))
    (%define-ses! (%read-saved-ses who name))))

;;> Writes a structure into the base, in place of any that has its name. Returns the path of the file.
(define (save-entstr en)
  (let* ((en (%ses-named 'save-entstr en))
         (path (%ses-path (%ses-name en))))
    (%write-base-file path (%ses->text en))
    path))

;;> The same as `save-entstr`.
(define save-en save-entstr)

(define (%save-unless-taken! who en)
  (let ((path (%ses-path (%ses-name en))))
    (if (file-exists? path)
        (%warn (format #f "~a: ~a exists already, and was not replaced; (save-entstr ~a) replaces it"
                       who path (%ses-name en)))
        (save-entstr en))))

;;> Lists the entity structures and the pruned ones, and says which are in memory and which on disk.
(define (show-all-ens)
  (let* ((in-memory (%set-of (filter (lambda (name)
                                       (cond ((%ses-in-memory name) => (lambda (en) (eq? (%ses-name en) name)))
                                             (else #f)))
                                     (%user-variables))))
         (on-disk (%set-of (%saved-ses-names)))
         (names (sort (delete-duplicates (append (hash-table-keys in-memory) (hash-table-keys on-disk))) symbol<?)))
    (define (show heading names)
      (format #t "~a:~a~%" heading (if (null? names) " none" ""))
      (for-each (lambda (name)
                  (format #t "  ~a (~a)~%" name (cond ((not (%in-set? on-disk name)) "in memory")
                                                      ((%in-set? in-memory name) "in memory and on disk")
                                                      (else "on disk"))))
                names))
    (show "entity structures" (remove %pruned-name? names))
    (show "pruned entity structures" (filter %pruned-name? names))))
