;;; Tables

;;> (read-table file option ...)
;;> The rows of a CSV, TSV or `.xlsx` file, which is sought as by `load`. Each is an association list, whose keys are the
;;> names in the header, in lower case and with hyphens for blanks. A column holds numbers if all its cells do, and else
;;> strings. An empty cell is `#f`. The options are `'sheet NAME`, `'decimal CHARACTER`, `'text NAMES` for columns that
;;> stay strings, and `'header LINE`.
(define (read-table file . options)
  (unless (string? file)
    (error 'read-table (format #f "expected the name of a file, but got ~a" (%brief file))))
  (%read-table (or (%find-source file (if (pair? %loading-files) (list (%loading-folder)) '()))
                   (error 'read-table (format #f "cannot find the file ~s" file)))
               options))
