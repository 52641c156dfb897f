;;; Fire-once neurons find the shortest path and the critical path of a graph
;;;
;;; Each edge is a neuron that fires once, after a delay as long as the edge, and adds its end to the path in the pulse.
;;; If a neuron starts at its first pulse, the first pulse out of the net has taken the shortest path. If it waits for all
;;; of its predecessors, as a task of a project does, the last pulse has taken the critical path.

;; Any further chores go on beside the rest.
(define (chore number)
  (let ((name (symbol-append 'chore- number))) `((start ,name 5) (,name end 5))))
(define edges
  `((start plan 3) (start order 2) (plan order 1) (plan build 6) (order build 4) (order train 3)
    (build test 2) (train test 1) (train end 8) (test end 2) ,@(append-map chore (iota (parameter 'chores 0)))))
(define edge-from car)
(define edge-to cadr)
(define edge-length caddr)

(make-pair parallel-models 'neuron)
(send neuron def-state '(edge awaited path))
(send neuron set-sv 'phase 'receptive)
(send neuron set-ext-transfn
      (lambda (s e pulses)
        (set! (state-awaited s) (- (state-awaited s) (length pulses)))
        (cond ((and (in-phase? 'receptive) (<= (state-awaited s) 0))
               (set! (state-path s) (cons (edge-to (state-edge s)) (content-value (car pulses))))
               (hold-in 'firing (edge-length (state-edge s))))
              (else (continue)))))
(send neuron set-outputfn (lambda (s) (make-content 'port 'out 'value (state-path s))))
(send neuron set-int-transfn (lambda (s) (passivate-in 'refractory)))

(define (predecessors edge)
  (filter (lambda (other) (eq? (edge-to other) (edge-from edge))) edges))

;; Each neuron waits for (pulses-awaited edge) pulses.
(define (make-net pulses-awaited)
  (define net (make-model digraph-models 'net))
  (define (name-of edge) (symbol-append (edge-from edge) '- (edge-to edge)))
  (define (neuron-of edge) (send net get-child (name-of edge)))
  (send net specify-children (map (lambda (edge) (send neuron copy (name-of edge))) edges))
  (for-each (lambda (edge)
              (send (neuron-of edge) set-pairs `((edge ,edge) (awaited ,(pulses-awaited edge))))
              (when (eq? (edge-from edge) 'start) (send net add-couple net (neuron-of edge) 'in 'in))
              (when (eq? (edge-to edge) 'end) (send net add-couple (neuron-of edge) net 'out 'out))
              (for-each (lambda (before) (send net add-couple (neuron-of before) (neuron-of edge) 'out 'in))
                        (predecessors edge)))
            edges)
  net)

;; The pulses that leave the net, in order, each as (time path).
(define (pulses-from net)
  (let ((root (make-root net))
        (pulses '()))
    (send root on-output (lambda (time port path) (set! pulses (cons (list time (reverse path)) pulses))))
    (send root inject 'in '(start))
    (restart root)
    (reverse pulses)))

(define (show title pulse) (writeln title (cadr pulse) ", of length " (car pulse)))

(show "shortest path: " (first (pulses-from (make-net (lambda (edge) 1)))))
(show "critical path: " (last (pulses-from (make-net (lambda (edge) (length (predecessors edge)))))))
