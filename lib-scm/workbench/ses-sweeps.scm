;;; What a sweep asks of an entity structure

(define (%structure-to-sweep name) (%ses-from-shell 'sweep name #f))

(define (%prunings-to-sweep en most)
  (let ((count (count-prunings en)))
    (cond ((zero? count) (%ses-error 'sweep en "no pruning meets the constraints with a value for each formula"))
          ((> count most)
           (%ses-error 'sweep en "it has ~a prunings, over the limit of ~a runs; --minimize or --maximize can search among more"
                       count most))
          (else (all-prunings en)))))

;; Only a script of the user's own could give an open attribute its value.
(define (%check-nothing-open en)
  (for-each (lambda (entity)
              (for-each (lambda (attribute)
                          (when (and (null? (cadr attribute))
                                     (not (%valued-before? (list entity) (car attribute)))
                                     (%left-open? en entity (car attribute)))
                            (%ses-error 'sweep en "the attribute ~a of ~a has no value; give it one, or several with (one-of ...)"
                                        (car attribute) (%item-name entity))))
                        (%item-attributes entity)))
            (filter %item-entity? (%ses-items en))))

;; A design is its choices, and then the index of its option at each choice point.
(define (%design en choices) (and choices (cons choices (%options-of-choices en choices))))
(define (%design-of-options en options) (%design en (%choices-of-options en options)))
(define (%random-design en) (%design en (%random-choices en)))

;; A misspelt attribute would have a total of 0.
(define (%totals-to-sweep en texts)
  (let ((named (map (lambda (text) (%checked-symbol 'sweep "the attribute" text)) texts))
        (known (delete-duplicates (append-map (lambda (item) (map car (%item-attributes item))) (%ses-items en)))))
    (for-each (lambda (name)
                (unless (memq name known)
                  (%ses-error 'sweep en "no entity has an attribute ~a to total; there are: ~a" name (%in-words known))))
              named)
    (delete-duplicates (append (%totalled-attributes en) named))))

;; The choices of each are a text. Several get the tags TAG-1, TAG-2 and so on. Gives a sentence.
(define (%save-winners en winners tag)
  (let* ((tags (if (null? (cdr winners))
                   (list tag)
                   (map (lambda (number) (format #f "~a-~a" tag number)) (iota (length winners) 1))))
         (prunings (map (lambda (text tag) (%pruned en (car (%read-data text)) tag)) winners tags)))
    (for-each (lambda (pruned) (%check-replaces-nothing 'sweep pruned)) prunings)
    (let ((paths (map save-entstr prunings)))
      (if (null? (cdr paths))
          (format #f "It is saved as ~a." (car paths))
          (format #f "They are saved in that order, from ~a to ~a." (car paths) (last paths))))))
