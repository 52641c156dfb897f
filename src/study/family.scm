;;; One run of `devs ses sweep`: builds a design, runs it, and records its totals beside the results of its models.

(let* ((design (prune (parameter 'structure #f) (parameter 'choices '())))
       (results (send (simulate (transform design)) get-results)))
  (for-each (lambda (attribute)
              (record (if (assq attribute results) (symbol-append 'total- attribute) attribute)
                      (pruning-total design attribute)))
            (parameter 'totals '())))
