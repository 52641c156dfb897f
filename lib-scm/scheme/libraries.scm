;;; Libraries

;; A library's body runs when it is first imported, in a namespace of its own. What it offers is a list of
;; (name . source), where the source is one of its variables or keywords, or the name of a built-in.

;; By the name of each library: its define-library form, and once it has run, what it offers.
(define %library-forms (make-hash-table))
(define %library-exports (make-hash-table))

;; The libraries whose bodies are running, the innermost first. Each is (name folder form), with the folder that it was
;; found in, or #f.
(define %libraries-under-way '())

;;> (define-library (name ...) declaration ...)
;;> Defines a library. The declarations are `(export name ...)`, with `(rename own public)` for a name that changes,
;;> `import`, `begin`, `include`, `include-library-declarations` and `cond-expand`.
(define-syntax define-library
  (%transformer
   (%yielding (lambda (form scope)
                (cond ((not (%library-form? (%strip form)))
                       "bad syntax: expected (define-library (name ...) declaration ...)")
                      ((not (%top-level-scope? scope)) "define-library must stand at the top level")
                      (else (list (%fresh-identifier '%declare-library!) (%quoted form))))))))

;;> (import set ...)
;;> Adds names to those that the program sees. A set is the name of a library, `(only set name ...)`,
;;> `(except set name ...)`, `(prefix set prefix)` or `(rename set (old new) ...)`.
(define-syntax import
  (%transformer
   (%yielding (lambda (form scope)
                (cond ((not (%import-form? form)) "bad syntax: expected (import (library name) ...)")
                      ((not (%top-level-scope? scope)) "import must stand at the top level")
                      (else (list (%fresh-identifier '%import-for-effect!) (%quoted form)
                                  (%quoted (%scope-namespace scope)))))))))

;;> A place for `eval` with variables of its own, which sees the built-ins and the sets, given as for `import`.
(define (environment . sets)
  (let ((namespace (%new-namespace "an environment")))
    (%import! sets namespace (%users-position))
    (%make-record %environment namespace)))

(define %environment (%make-prototype 'environment '(namespace)))
(define %environment-namespace (%make-accessor 'eval 'environment 'namespace))

(define (%library-name? name)
  (and (list? name) (pair? name) (every (lambda (part) (or (symbol? part) (and (exact-integer? part) (>= part 0)))) name)))

(define (%library-form? form)
  (and (%operand-count? form 1 'inf) (eq? (car form) 'define-library) (%library-name? (cadr form))))

(define (%import-form? form) (and (%operand-count? form 1 'inf) (every pair? (cdr form))))

(define (%declare-library! form)
  (hash-table-delete! %library-exports (cadr form))
  (hash-table-set! %library-forms (cadr form) form))

;; A library that is defined again starts with no variables, and what was imported from the old one stays as it is.
(define %namespace-counts (make-hash-table))

(define (%new-namespace title)
  (hash-table-update!/default %namespace-counts title 1+ 0)
  (let ((count (hash-table-ref %namespace-counts title)))
    (string->symbol (if (= count 1) title (format #f "~a, number ~a" title count)))))

;;;; Importing

;; For each name that the program has imported, a set that imports just that. For save-model.
(define %imported-sets (make-hash-table eq?))

(define (%import-for-effect! form namespace)
  (%import! (cdr form) namespace (%position form))
  (if #f #f))

;; Imports all or nothing. Returns the list of (name . source).
(define (%import! sets namespace position)
  (let ((offers (map (lambda (set) (%offered-by set (%position-or set position) 0)) sets)))
    (%check-clashes (concatenate offers) position)
    (for-each (lambda (set offer)
                (for-each (lambda (entry)
                            (%import-name! namespace (car entry) (cdr entry))
                            (unless (or namespace (eq? (car entry) (cdr entry)))
                              (hash-table-set! %imported-sets (car entry) (list 'only set (car entry)))))
                          offer))
              sets
              offers)
    (concatenate offers)))

(define (%position-or form position) (if (eqv? (%position form) 0) position (%position form)))

(define (%import-error position template . values)
  (%error-at position (string-append "import: " (apply format #f template values))))

;; A library may replace a built-in, but of two libraries neither may win in silence.
(define (%check-clashes entries position)
  (let ((sources (make-hash-table eq?)))
    (for-each (lambda (entry)
                (unless (eq? (hash-table-ref/default sources (car entry) (cdr entry)) (cdr entry))
                  (%import-error position "two libraries offer ~a; use except, rename or prefix on one" (car entry)))
                (hash-table-set! sources (car entry) (cdr entry)))
              (filter (lambda (entry) (not (symbol? (cdr entry)))) entries))))

;; All code sees the built-ins under their own names already. Words such as `else` are no variables.
(define (%import-name! namespace name source)
  (let ((variable (if (symbol? source) (and (not (eq? source name)) (%built-in-variable source)) source)))
    (when variable
      (%import-variable! namespace name variable))))

(define (%offered-by set position depth)
  (define operator (and (%operand-count? set 1 'inf) (pair? (cadr set)) (< depth 1000) (car set)))
  (define (offer-with names)
    (let ((offer (%offered-by (cadr set) position (+ depth 1))))
      (for-each (lambda (name)
                  (unless (assq name offer)
                    (%import-error position "~a does not offer ~a~a" (%brief (cadr set)) name
                                   (%suggestion name (map car offer)))))
                names)
      offer))
  (define (listed? entry) (memq (car entry) (cddr set)))
  (cond ((and (eq? operator 'only) (every symbol? (cddr set))) (filter listed? (offer-with (cddr set))))
        ((and (eq? operator 'except) (every symbol? (cddr set)))
         (filter (lambda (entry) (not (listed? entry))) (offer-with (cddr set))))
        ((and (eq? operator 'prefix) (= (length set) 3) (symbol? (caddr set)))
         (map (lambda (entry) (cons (symbol-append (caddr set) (car entry)) (cdr entry))) (offer-with '())))
        ((and (eq? operator 'rename) (every %two-names? (cddr set)))
         (map (lambda (entry) (cons (cond ((assq (car entry) (cddr set)) => cadr) (else (car entry))) (cdr entry)))
              (offer-with (map car (cddr set)))))
        ((%library-name? set) (%exports-of set position))
        (else (%import-error position "expected the name of a library, or only, except, prefix or rename, but got ~a"
                             (%brief set)))))

(define (%two-names? form) (and (list? form) (= (length form) 2) (every symbol? form)))

;;;; Finding a library

(define (%exports-of name position)
  (cond ((hash-table-ref/default %library-exports name #f))
        ((assoc name %libraries-under-way)
         (%import-error position "the library ~a imports itself: ~a" name
                        (string-join (map (lambda (name) (%with-file name (third (assoc name %libraries-under-way))))
                                          (member name (reverse (cons name (map car %libraries-under-way)))))
                                     " -> ")))
        ((>= (length %libraries-under-way) %most-nested-loads)
         (%import-error position "libraries import one another more than ~a deep, at ~a" %most-nested-loads name))
        ((hash-table-ref/default %library-forms name #f) => (lambda (form) (%run-library form #f position)))
        ((%standard-exports name))
        ((%folder-with-library name position)
         => (lambda (folder) (%run-library (%read-library name (%library-path name folder) position) folder position)))
        (else (%import-error position "there is no library ~a; looked among the standard ones, and for ~a" name
                             (string-join (map (lambda (folder) (%library-path name folder)) (%library-folders position))
                                          " and ")))))

(define (%library-exists? name position)
  (or (hash-table-exists? %library-forms name)
      ;; It can be imported, since many programs do so by habit, but a program that asks wants complex numbers.
      (and (%standard-exports name) (not (equal? name '(scheme complex))))
      (%folder-with-library name position)))

;; A library in a file finds its like from the folder that it was found in.
(define (%library-folders position)
  (delete-duplicates (append (list (or (%folder-of (%file-around position)) ""))
                             (filter string? (map cadr %libraries-under-way))
                             (list (%base-folder)))))

(define (%library-path name folder)
  (%find-or-join folder (string-append (string-join (map (lambda (part) (format #f "~a" part)) name) "/") ".sld")))

(define (%folder-with-library name position)
  (find (lambda (folder) (file-exists? (%library-path name folder))) (%library-folders position)))

;; The file's other libraries are defined too. Its own is not kept, so that a file which fails can be mended.
(define (%read-library name path position)
  (let ((placed-forms (cdr (%read-source path))))
    (for-each (lambda (placed)
                (unless (%library-form? (car placed))
                  (%error-at (cdr placed) "expected (define-library (name ...) declaration ...) in the file of a library")))
              placed-forms)
    (let* ((forms (map car placed-forms))
           (own (find (lambda (form) (equal? (cadr form) name)) forms)))
      (unless own
        (%import-error position "~a does not define the library ~a, but: ~a" path name (%in-words (map cadr forms))))
      (for-each (lambda (form) (unless (eq? form own) (%declare-library! form))) forms)
      own)))

;;;; Running a library

(define (%run-library form folder position)
  (let* ((name (cadr form))
         (outer %libraries-under-way)
         (exports (dynamic-wind (lambda () (set! %libraries-under-way (cons (list name folder form) outer)))
                                (lambda () (%run-declarations form position))
                                (lambda () (set! %libraries-under-way outer)))))
    (hash-table-set! %library-exports name exports)
    exports))

(define (%run-declarations form position)
  (define namespace (%new-namespace (format #f "~a" (cadr form))))
  (define imported '())
  (define exported '())
  (define (run! declaration)
    (define (check valid? usage)
      (unless valid?
        (%error-at (%position-or declaration (%position form))
                   (format #f "define-library: expected ~a, but got ~a" usage (%brief declaration)))))
    (define (included-forms)
      (check (%names-files? declaration) "the names of files")
      (cond ((%missing-included-file declaration) => (lambda (complaint) (%syntax-error declaration complaint))))
      (%included-forms declaration))
    (case (and (%operand-count? declaration 0 'inf) (car declaration))
      ((export) (check (every %export-names (cdr declaration)) "(export name ... (rename own public) ...)")
                (set! exported (append exported (map %export-names (cdr declaration)))))
      ((import) (set! imported (append (%import! (cdr declaration) namespace (%position declaration)) imported)))
      ((begin) (%evaluate-all (list (cons declaration (%position declaration))) 'user namespace))
      ((include include-ci) (%evaluate-all (included-forms) 'user namespace))
      ((include-library-declarations) (for-each run! (map car (included-forms))))
      ((cond-expand) (check (%feature-clauses? declaration) "(cond-expand (requirement declaration ...) ...)")
                     (for-each run! (%chosen-forms declaration)))
      (else (check #f "export, import, begin, include, include-library-declarations or cond-expand"))))
  (define (source-of name)
    (cond ((%own-variable namespace name))
          ((assq name imported) => cdr)
          (else (%import-error position "the library ~a exports ~a, which it neither defines nor imports"
                               (%with-file (cadr form) form) name))))
  (for-each run! (cddr form))
  (map (lambda (names) (cons (cadr names) (source-of (car names)))) exported))

;; The library's own name for an export and the public one, or #f.
(define (%export-names export)
  (cond ((symbol? export) (list export export))
        (else (and (pair? export) (eq? (car export) 'rename) (%two-names? (cdr export)) (cdr export)))))

(define (%with-file name form)
  (format #f "~a of ~a" name (or (%file-at (%position form)) "this program")))
