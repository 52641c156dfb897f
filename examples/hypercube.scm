;;; Routing in a hypercube of broadcast nodes
;;;
;;; Each corner of a cube is a broadcast model of three routers, one for each axis. A packet enters at the origin, and
;;; all routers of a node hear it. The one for the first axis on which the address differs passes it on. At the last
;;; node, the first router hands it to the other two over the node's bus.

(define dimension (parameter 'dimension 3))
(define axes (iota dimension))
(define (port-along axis) (symbol-append 'axis- axis))
(define (node-position) (send (send (this-model) get-parent) get-cell-position))

;; The first axis on which the packet's address differs from this node's position, or #f.
(define (next-axis packet)
  (find (lambda (axis) (not (= (list-ref (car packet) axis) (list-ref (node-position) axis)))) axes))

;; A packet is (address text). Each takes one unit of time, and they wait in a queue.
(make-pair atomic-models 'router)
(send router def-state '(axis packets))
(send router set-ext-transfn
      (lambda (s e x)
        (let ((packet (content-value x)))
          (cond ((eq? (content-port x) 'heard)
                 (writeln (now) ": " (send (this-model) get-path) " receives " (cadr packet)))
                ((= (state-axis s) (or (next-axis packet) 0))
                 (set! (state-packets s) (append (state-packets s) (list packet)))))
          (if (and (in-phase? 'passive) (pair? (state-packets s))) (hold-in 'sending 1) (continue)))))
(send router set-outputfn
      (lambda (s)
        (let* ((packet (car (state-packets s)))
               (port (if (next-axis packet) (port-along (state-axis s)) 'bus)))
          (writeln (now) ": " (node-position) " sends " (cadr packet) " on " port)
          (make-content 'port port 'value packet))))
(send router set-int-transfn
      (lambda (s)
        (set! (state-packets s) (cdr (state-packets s)))
        (if (null? (state-packets s)) (passivate) (hold-in 'sending 1))))

(define node (make-broadcast (send router make-class 'routers)))
(send node make-members 'p dimension)
(send node add-port-pair 'bus 'heard)
(send node init-all (lambda (member) `((axis ,(send node get-member-number member)))))

(define cube (make-hypercube (send node make-class 'nodes)))
(send cube make-members 'n dimension)
(send cube set-ext-coup 'origin-only)
(for-each (lambda (axis)
            (send cube add-port-pair (map (lambda (other) (if (= other axis) 1 0)) axes) (port-along axis) 'in))
          axes)

(define root (make-root cube))
(send root inject 'in (list (make-list dimension 1) 'hello))
(send root inject 'in (list (map (lambda (axis) (if (even? axis) 1 0)) axes) 'goodbye))
(restart root)
