;;; A row of rooms that exchange heat: what does a coarse quantum cost?
;;;
;;;   room0 <-> room1 <-> room2 <-> room3        only the first has a stove, and all lose heat to the outside
;;;
;;; Each room is a model of its own, and knows its neighbours' temperatures only as they were last published. The same
;;; equations in one model give the answer to compare with.

(define (warming degrees stove west east)
  (+ stove (* 0.5 (- (or west degrees) degrees)) (* 0.5 (- (or east degrees) degrees)) (* 0.1 (- 5 degrees))))

(define-atomic room
  (inports west east)
  (outports degrees)
  (variables (stove 0) (quantum 0.1) (west #f) (east #f))
  (continuous (degrees 5))
  (publish degrees degrees quantum)
  (phase standing
    (rate degrees (warming degrees stove west east))
    (on (west new) (set! west new) (continue))
    (on (east new) (set! east new) (continue))))

(define-atomic house
  (continuous (degrees (make-vector 4 5)))
  (define (room i) (and (<= 0 i 3) (vector-ref degrees i)))
  (phase standing
    (rate (degrees i) (warming (room i) (if (= i 0) 6 0) (room (- i 1)) (room (+ i 1))))))

(send (make-root house) run-until 24)
(define exact-degrees (vector-ref (send house get-sv 'degrees) 3))
(format #t "in one model, the last room has ~,3f degrees after 24 hours~%" exact-degrees)

(for-each (lambda (quantum)
            (define-coupled row
              (components (room0 room 'quantum quantum 'stove 6) (room1 room 'quantum quantum)
                          (room2 room 'quantum quantum) (room3 room 'quantum quantum))
              (couple (room0 degrees) (room1 west)) (couple (room1 degrees) (room0 east))
              (couple (room1 degrees) (room2 west)) (couple (room2 degrees) (room1 east))
              (couple (room2 degrees) (room3 west)) (couple (room3 degrees) (room2 east)))
            (let ((root (make-root row)))
              (send root run-until 24)
              (format #t "with a quantum of ~a it is off by ~,3f, after ~a messages~%"
                      quantum (- (send (send row get-child 'room3) get-sv 'degrees) exact-degrees)
                      (send root get-count 'external))))
          (list 0.5 0.05 (parameter 'finest 0.005)))
