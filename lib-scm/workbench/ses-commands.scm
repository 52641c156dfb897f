;;; What the commands of `devs ses` do

;; NAME is e:NAME, or else p:NAME if only that is in the base or if it is `pruned-first?`.
(define (%ses-from-shell who text pruned-first?)
  (let* ((word (%checked-symbol who "the name" text))
         (names (if (eq? word (%without-prefix word))
                    (map (lambda (prefix) (symbol-append prefix word)) (if pruned-first? '(p: e:) '(e: p:)))
                    '())))
    (%load-ses who (or (find (lambda (name) (file-exists? (%ses-path name))) names) word))))

;; The text of each is (ITEM . CHOICE). An attribute, a count or a coupling type is ITEM.WHAT=VALUE.
(define (%choices-from-shell en assignments)
  (map (lambda (assignment)
         (let* ((left (string-downcase (car assignment)))
                (parts (string-split left #\.))
                (item (%ses-find en (string->symbol left)))
                (data (%explain-errors (lambda () (format #f "cannot read the choice for ~a" left))
                                       (lambda () (%read-data (cdr assignment))))))
           (cond ((and item (%item-multiple? item) (= (length data) 1) (%member-count? (car data)))
                  (cons* (%item-name item) 'count data))
                 ((or item (null? (cdr parts))) (cons (string->symbol left) data))
                 (else (cons* (string->symbol (string-join (list-head parts (- (length parts) 1)) "."))
                              (string->symbol (last parts))
                              data)))))
       assignments))

(define (%ses-show name) (print-ent (%ses-from-shell 'show name #f)))

(define (%ses-draw name file) (draw (%ses-from-shell 'draw name #f) file))

(define (%ses-count name) (format #t "~a~%" (count-prunings (%ses-from-shell 'count name #f))))

(define (%ses-prune name assignments tag)
  (let* ((en (%ses-from-shell 'prune name #f))
         (pruned (%pruned en (%choices-from-shell en assignments) tag)))
    (%check-replaces-nothing 'prune pruned)
    (format #t "~a~%" (save-entstr pruned))))

(define (%check-replaces-nothing who pruned)
  (let ((path (%ses-path (%ses-name pruned))))
    (when (and (file-exists? path) (not (string=? (%file-text path) (%ses->text pruned))))
      (error (format #f "~a: ~a exists already, and was not replaced; give another --tag, or delete the file" who path)))))

(define (%ses-run name assignments)
  (let* ((en (%ses-from-shell 'run name (null? assignments)))
         (model (transform (if (null? assignments) en (prune en (%choices-from-shell en assignments)))))
         (root (%user-value (symbol-append 'r: (%model-name model)) #f)))
    (send root on-output (lambda (time port value) (format #t "~a ~a ~a~%" time port value)))
    (restart root)))
