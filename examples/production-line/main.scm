;;; A production line: a trillion designs within one budget
;; family.scm describes ten stations, with kinds of machine, numbers of machines and room for parts to wait. Sixty parts
;; an hour come in at random, and those that find a station full are scrapped. This counts the designs, and tries five.

(load "family.scm")

(format #t "~a designs are within the budget.~%~%" (count-prunings e:line))

(writeln "cost  parts an hour")
(do ((tried 0 (+ tried 1))) ((= tried (parameter 'designs 5)))
  (prune e:line (random-pruning e:line))
  (transform p:line)
  (restart r:line)
  (format #t "~4d~15,1f~%" (pruning-total p:line 'cost) (cdr (assq 'throughput (send r:line get-results)))))
