;;; Does the alternating-bit protocol deliver each message once and in order over a lossy line, and how fast?
;;;
;;; The sender repeats a message until its bit comes back. The receiver returns every bit, and takes a message only if the
;;; bit is new. A try succeeds with the chance q = (1 - loss)^2, so a message takes 2 + 3 (1/q - 1) on average.
;;;
;;;   sender ──> forth ──> receiver
;;;      ^─────── back <──────┘

(define-processes sender
  (inports ack) (outports frame)
  (variables (acknowledged 1))
  (on (ack bit) (set! acknowledged bit))
  (process (transmit message bit)
    (output frame (cons bit message))
    (within 3
      (wait-for (= acknowledged bit))
      (else (transmit message bit))))
  (start (do ((message 0 (+ message 1))) (#f)
           (transmit message (modulo message 2)))))

(define-processes receiver
  (inports frame) (outports ack)
  (variables (expected 0) (delivered 0) (out-of-order 0))
  (on (frame contents)
    (when (= (car contents) expected)
      (unless (= (cdr contents) delivered) (set! out-of-order (+ out-of-order 1)))
      (set! delivered (+ delivered 1))
      (set! expected (- 1 expected)))
    (output ack (car contents)))
  (results (time-a-message (/ (now) delivered)) (out-of-order out-of-order)))

(define-processes channel
  (inports in) (outports out)
  (variables (loss 0))
  (on (in packet)
    (wait 1)
    (unless (< (random-real) loss) (output out packet))))

(define (try loss)
  (define-coupled link
    (components sender receiver (forth channel 'loss loss) (back channel 'loss loss))
    (couple (sender frame) (forth in))
    (couple (forth out) (receiver frame))
    (couple (receiver ack) (back in))
    (couple (back out) (sender ack)))
  (let ((results (send (simulate link 'until (parameter 'time 30000)) get-results)))
    (define (result name) (cdr (assq name results)))
    (format #t "~4,1f ~13d ~15,2f ~7,2f~%" loss (result 'out-of-order) (result 'time-a-message)
            (+ 2 (* 3 (- (expt (- 1 loss) -2) 1))))))

(writeln "loss  out of order  time a message  theory")
(for-each try '(0 0.1 0.3))
