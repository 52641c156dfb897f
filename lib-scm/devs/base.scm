;;; The base

;; A folder of the base, in whatever letter case it has on disk, with a slash at its end.
(define (%base-subfolder name)
  (string-append (%find-or-join (%base-folder) name) "/"))

;;> The folder of the model base.
(define model-base_directory (%base-subfolder "mbase"))

;;> The folder of the entity structure base.
(define entstr-base_directory (%base-subfolder "enbase"))

;;> (load-from folder file)
;;> Loads a file, whose name may go unquoted, from a folder such as `model-base_directory`, or else as `load` does.
(define-syntax load-from
  (syntax-rules ()
    ((_ folder file) (%load-file (%locate (%name file) (list folder))))))

;;> Makes another folder the base. It is looked for beside the loading file, then in the working folder.
(define (change-dir folder)
  (let ((folder (if (symbol? folder) (symbol->string folder) folder)))
    (%set-base-folder! (or (%find-folder (%loading-folder) folder)
                           (%find-folder "" folder)
                           (error 'change-dir "there is no folder named" folder)))
    (%define-for-user! 'model-base_directory (%base-subfolder "mbase"))
    (%define-for-user! 'entstr-base_directory (%base-subfolder "enbase"))))

(define (%model-base) (%chosen-folder 'model-base_directory "mbase"))
(define (%entstr-base) (%chosen-folder 'entstr-base_directory "enbase"))

;; Period programs set the variables themselves, often to the folders of another machine.
(define (%chosen-folder variable name)
  (let ((chosen (%user-value variable #f)))
    (or (and (string? chosen) (%find-folder "" chosen)) (%base-subfolder name))))
