;;; Writes a table of calls, and times the reading of it. table_pandas.py does the same.
(define file (parameter 'file "calls.csv"))
(define kinds '#("sales" "support" "billing"))

(call-with-output-file file
  (lambda (port)
    (format port "id,arrival,kind,duration,agent~%")
    (do ((i 0 (+ i 1))) ((= i (parameter 'rows 1000000)))
      (format port "~a,~a.~a,~a,~a.~a,~a~%"
              i (* 3 i) (+ 10 (modulo i 89)) (vector-ref kinds (modulo i 3)) (modulo (* 7 i) 600) (modulo i 10) (modulo i 40)))))

(let* ((began (current-jiffy))
       (rows (read-table file))
       (ended (current-jiffy)))
  (writeln "read=" (/ (- ended began) (jiffies-per-second)) " rows=" (length rows)))
