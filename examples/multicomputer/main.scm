;;; A hypercube computer: the case study of Kim's thesis (7.3)
;; Eight nodes form a hypercube. Each has four processing elements, joined by a broadcast or as a 2 x 2 cell space, and
;; each element is an active buffer and a processor. The hypercube meets the outside at all its nodes (broadcast), or at
;; one (origin-only). Then only the origin's solutions can leave, and a problem that only others solve counts as lost.
;; This compares the four designs. The thesis gives no parameters: ours are the attributes in family.scm.

(load "family.scm")
(set-attribute e:study 'acceptor 'problems (parameter 'problems 500))

(define (show-row . cells)
  (for-each (lambda (cell width) (display (string-pad-right cell width))) (list-head cells 5) '(16 15 15 12 13))
  (writeln (last cells)))

(define (show-results choices results)
  (define (choice name) (symbol->string (last (assq name choices))))
  (define (figure template name) (format #f template (cadr (assq name results))))
  (show-row (choice 'node-kind) (choice 'nodes) (figure "~,2f" 'solution-time) (figure "~,3f" 'throughput)
            (figure "~,1f%" 'solved-again) (figure "~,1f%" 'lost)))

(show-row "node" "ext-coup" "solution time" "throughput" "solved again" "lost")
(for-each-pruning e:study
                  (lambda (choices)
                    (transform (prune e:study choices))
                    (send r:study on-output (lambda (time port results) (show-results choices results)))
                    (restart r:study)))
