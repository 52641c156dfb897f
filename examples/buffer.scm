;;; A buffer whose sending can be stopped and started again
;;;
;;; The model of Fig. 2.4 in Kim's thesis. The buffer queues packets, takes some time to prepare the first, sends it, and
;;; waits to hear that the receiver is done. When it is stopped, it remembers how much of the preparation was left.
;;; The script feeds it by hand, and shows its state after each input.

(make-pair atomic-models 'buffer)
(send buffer def-state '(queue preparation-time time-left))
(send buffer set-s (make-state 'sigma 'inf 'phase 'passive 'queue '() 'preparation-time 10 'time-left #f))

(define (take-packet s packet)
  (set! (state-queue s) (append (state-queue s) (list packet)))
  (if (= (length (state-queue s)) 1)
      (hold-in 'send (state-preparation-time s))
      (continue)))

(define (take-command s e command)
  (cond ((and (eq? command 'stop) (in-phase? 'send))
         (set! (state-time-left s) (- (state-sigma s) e))
         (passivate))
        ((and (eq? command 'start) (state-time-left s))
         (hold-in 'send (state-time-left s))
         (set! (state-time-left s) #f))
        (else (continue))))

(send buffer set-ext-transfn
      (lambda (s e x)
        (case (content-port x)
          (in (take-packet s (content-value x)))
          (done (if (pair? (state-queue s)) (hold-in 'send (state-preparation-time s)) (continue)))
          (stop-send (take-command s e (content-value x))))))
(send buffer set-outputfn (lambda (s) (make-content 'port 'out 'value (car (state-queue s)))))
(send buffer set-int-transfn (lambda (s) (set! (state-queue s) (cdr (state-queue s))) (passivate)))

(define r (make-root buffer))
(send r on-output (lambda (time port packet) (writeln time ": sends " packet)))

(define (at time port value)
  (send r run-until time)
  (send r inject port value)
  (writeln time ": " port " " value " -> " (send buffer get-vals '(phase sigma queue))))

(for-each (lambda (start)
            (at start 'in 'first)
            (at (+ start 2) 'in 'second)
            (at (+ start 4) 'stop-send 'stop)
            (at (+ start 20) 'stop-send 'start)
            (at (+ start 30) 'done #t))
          (iota (parameter 'rounds 1) 0 50))
(restart r)
