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
