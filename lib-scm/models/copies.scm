;;; Ready models

;; The file of a ready model is the body of a procedure of the library, which defines the model under the file's name.
;; It runs once, when the model is first needed, and the program gets only copies of this original.
;;
;; Saved states know a ready model by its name, and not by its text. So the text may change, if its phases and its
;; variables keep their meaning. A state that lacks a variable gives it the value (), so each that is added must take
;; that for "nothing yet". Traces leave out a variable whose name starts with %.
;;
;; The file may give the model these properties:
;;   after-resuming          a procedure of the model, which is called when that has got a saved state;
;;   indexes                 the variables that only speed up the use of others, and are rebuilt from ();
;;   lists-changed-in-place  the variables of which get-sv gives a copy.

;;> A new copy of a ready model, such as `processor`. It needs no `use-library`, and defines no variable.
(define (ready-model name)
  (unless (%library-of name)
    (error (format #f "ready-model: there is no ready model ~a~a" (%brief name)
                   (if (symbol? name) (%suggestion name (%ready-model-names)) ""))))
  (%copy-model (%ready-original name) name))

(define (%ready-model-names)
  (append-map (lambda (library) (%library-part library 'models)) (%libraries)))

(define (%library-of name)
  (find (lambda (library) (memq name (%library-part library 'models))) (%libraries)))

(define %ready-originals (make-hash-table eq?))

(define (%ready-model-built? name) (hash-table-exists? %ready-originals name))

(define (%ready-original name)
  (unless (%ready-model-built? name)
    (hash-table-set! %ready-originals name (%apart-from-program (lambda () (%build-ready-model name)))))
  (hash-table-ref %ready-originals name))

(define (%build-ready-model name)
  (let* ((source (%read-bundled (format #f "models/~a/~a.scm" (car (%library-of name)) name) 'library))
         (body (append (map car (cdr source)) (list name)))
         (model ((%expand (cons* 'let '() body) 0 'library))))
    (%set-property! model 'ready-name name)
    (when (%is-a? model atomic-models)
      (%set-property! model 'ready-variables (%record-fields (%state model))))
    model))

;; The model that use-library defines. It is the same whether a run is under way when it is first used, or not.
(define (%users-ready-model name)
  (let ((model (%apart-from-program (lambda () (ready-model name)))))
    (%set-note! model 'from-library #t)
    model))

;; The model that use-library last defined under this name, with what the program has changed in it, or else a new one.
(define (%ready-model-in-use name)
  (let ((offered (assq name %offered-models)))
    (if offered ((cdr offered)) (ready-model name))))
