;;; A ring as a subclass of kernel-models, which elects a leader
;;;
;;; Three methods make the topology. On it runs the election of Chang and Roberts: each station sends its number round,
;;; and passes on only those above its own. The station whose number comes back is the leader.

(define-class ring-models (mixins kernel-models))

(define-method (ring-models get-receivers) () children)

(define-method (ring-models get-influencees) (member)
  (list (get-member (modulo (+ (get-member-number member) 1) (get-member-count)))))

;; The ring itself stands for its external ports.
(define-method (ring-models translate) (source destination port)
  (cond ((eq? source self) port)
        ((eq? destination self) (and (eq? port 'leader) port))
        (else (and (eq? port 'next) 'previous))))

(make-pair atomic-models 'station)
(send station def-state '(number candidate))
(send station set-ext-transfn
      (lambda (s e x)
        (define (propose phase candidate)
          (set! (state-candidate s) candidate)
          (hold-in phase 1))
        (cond ((eq? (content-port x) 'start) (propose 'passing (state-number s)))
              ((> (content-value x) (state-number s)) (propose 'passing (content-value x)))
              ((= (content-value x) (state-number s)) (propose 'elected (send (this-model) get-name)))
              (else (continue)))))
(send station set-outputfn
      (lambda (s) (make-content 'port (if (in-phase? 'elected) 'leader 'next) 'value (state-candidate s))))

(define numbers (append '(31 7 52 18 44 9) (iota (parameter 'newcomers 0) 100)))
(define ring (make-kernel ring-models (send station make-class 'stations)))
(for-each (lambda (member number) (send member set-sv 'number number))
          (send ring make-kernel-members 's (length numbers))
          numbers)

(define root (make-root ring 'mode 'parallel))
(send root on-output (lambda (time port name) (writeln "at time " time " the leader is " name)))
(send root inject 'start #t)
(restart root)
