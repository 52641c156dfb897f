;;; Libraries

;;> (include file ...)
;;> The forms of the files, as if they stood here. Each is looked for beside this file, and then as `load` does.
(define-syntax include
  (%transformer
   (%yielding (lambda (form scope)
                (cond ((not (%names-files? form)) "bad syntax: expected (include \"file\" ...)")
                      ((%missing-included-file form))
                      (else (cons (%fresh-identifier 'begin) (map car (%included-forms form)))))))))

;;> (include-ci file ...)
;;> The same as `include`, since names always fold to lower case.
(define-syntax include-ci (%synonym include))

(define (%names-files? form) (and (%operand-count? form 1 'inf) (every string? (cdr form))))

;; What a macro has made has no position, and counts as part of the file that is loading.
(define (%file-around position)
  (or (%file-at position) (if (pair? %loading-files) (car %loading-files) "")))

(define (%file-of form) (%file-around (%position form)))

(define (%find-included form name) (%find-source name (list (or (%folder-of (%file-of form)) ""))))

;; The complaint, or #f.
(define (%missing-included-file form)
  (let ((name (find (lambda (name) (not (%find-included form name))) (cdr form))))
    (and name (format #f "include: cannot find the file ~s beside this one, in the working folder or in the base" name))))

;; For each included file, those that it stood within the last time, the innermost first.
(define %includers (make-hash-table))

;; A list of (form . position).
(define (%included-forms form)
  (let ((within (cons (%file-of form) (hash-table-ref/default %includers (%file-of form) '()))))
    (append-map (lambda (name)
                  (let ((path (%find-included form name)))
                    (when (or (member path within) (> (length within) %most-nested-loads))
                      (set! %includers (make-hash-table))
                      (%syntax-error form "include: a file includes itself:" name))
                    (hash-table-set! %includers path within)
                    (cdr (%read-source path))))
                (cdr form))))
