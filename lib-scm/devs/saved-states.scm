;;; Saved states

;;> Writes the states within the model to a file, with their event times and random streams, the cells and the structure
;;> of networks, and the clock. Whatever goes wrong, the old file stays.
(define-method (models save-all-state) (file) (%save-all-state self file))

;;> Reads a file from `save-all-state` into an isomorphic model, whose next run goes on from the saved clock. If the
;;> file does not fit, the model stays as it is.
(define-method (models resume-all-state) (file) (%resume-all-state! self file))

;; Each side is a list of declarations, or #f. They are parsed before anything changes, as a type may be unknown.
(define (%parse-network-ports inports outports)
  (filter-map (lambda (side declarations) (and declarations (cons side (%parse-ports declarations #f))))
              '(inports outports)
              (list inports outports)))

(define (%set-network-ports! network sides)
  (when (or (%declared-ports network 'inports) (%declared-ports network 'outports))
    (%set-model-properties! network (remove (lambda (entry) (memq (car entry) '(inports outports inport outport)))
                                            (%model-properties network))))
  (for-each (lambda (side) (%set-ports! network (car side) (cdr side))) sides))
