;;; An agent that moves between networks
;;;
;;; Three sites stand in a ring. The host of a site links an arriving agent to the local shop. When the agent has its
;;; price, the host removes it and sends it on in a message, with all that it has learnt.

(define-atomic agent
  (inports (price number))
  (outports ask leave)
  (variables (offers '() list))
  (phase arriving
    (hold 1)
    (timeout (output ask) (goto waiting)))
  (phase waiting
    (on (price amount)
        (set! offers (cons amount offers))
        (writeln (now) ": " (send (this-model) get-path) " has the offers " offers)
        (goto leaving)))
  (phase leaving
    (hold 0)
    (timeout (output leave (this-model)) (goto arriving))))

(define-atomic shop
  (inports ask)
  (outports (price number))
  (phase open (on ask (goto thinking)))
  (phase thinking (hold 2) (timeout (output price (+ 10 (random 90))) (goto open))))

(define (welcome host guest)
  (let ((shop (send host find 'shop)))
    (send host add-model guest)
    (send host link guest 'ask shop 'ask)
    (send host link shop 'price guest 'price)
    (send host link guest 'leave host 'leave)))

(define-executive host
  (inports arrive leave)
  (outports send-on)
  (variables (traveller #f))
  (phase hosting
    (on (arrive guest) (welcome (this-model) guest) (continue))
    (on (leave guest) (set! traveller (send (this-model) remove-model guest)) (goto shipping)))
  (phase shipping
    (hold 4)
    (timeout (output send-on traveller) (set! traveller #f) (goto hosting))))

(make-pair network-models 'site)
(send site set-executive host)
(send host add-model shop)
(send host link site 'in host 'arrive)
(send host link host 'send-on site 'out)

(define-coupled world
  (inports in)
  (components (lisbon site) (porto site) (coimbra site))
  (couple (world in) (lisbon in))
  (couple (lisbon out) (porto in))
  (couple (porto out) (coimbra in))
  (couple (coimbra out) (lisbon in)))

(define r (make-root world))
(send r inject 'in agent)
(send r run-until (parameter 'time 25))
