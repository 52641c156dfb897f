;; The models whose states lie in this folder. The files pin the text of their functions, so it must not change.
(use-library 'frames)

;; Sends numbered jobs at random times, and to a second port each job three places later.
(define-atomic feeder
  (outports new old stop)
  (variables (job 1))
  (phase feeding
    (hold (random-exponential 1))
    (timeout (given (< job 30)) (output new job) (goto following))
    (timeout else (output stop) (goto passive)))
  (phase following
    (hold 0.125)
    (timeout (given (> job 3)) (output old (- job 3)) (set! job (+ job 1)) (goto feeding))
    (timeout else (set! job (+ job 1)) (goto feeding)))
  (phase passive))

;; A copy of the model, with links from the feeder's ports to its own, and with some ports leading out.
(define (bench model settings links outports)
  (let ((top (make-model digraph-models 'bench))
        (source (send feeder copy 'source))
        (subject (send model copy 'subject)))
    (for-each (lambda (setting) (apply (lambda (name value) (send subject set-sv name value)) setting)) settings)
    (send top specify-children (list source subject))
    (for-each (lambda (link) (send top add-couple source subject (car link) (cadr link))) links)
    (for-each (lambda (port) (send top add-couple subject top port port)) outports)
    top))

(define (framed-queue)
  (define-coupled shop
    (outports result)
    (components (frame (make-frame 'frame 1.5 30)) (line fifo-buffer) (server processor 'service 2.25))
    (couple (frame out) (line in))
    (couple (line out) (server in))
    (couple (server out) (line done))
    (couple (server out) (frame in))
    (couple (frame result) (shop result)))
  shop)

(define-executive foreman
  (phase managing
    (hold 3)
    (timeout
      (let ((me (this-model)) (hand (send feeder copy (gensym 'hand))))
        (when (> (length (send me models)) 1) (send me remove-model (car (send me models))))
        (send me add-model hand)
        (send me link hand 'new (send me get-network) 'out))
      (goto managing))))

(define (network)
  (let ((site (make-model network-models 'site)))
    (send site set-executive foreman)
    site))

(make-pair atomic-models 'spark)
(send spark set-ext-transfn (lambda (s e x) (if (in-phase? 'passive) (hold-in 'lit (+ 2 (random 5))) (continue))))
(send spark set-int-transfn (lambda (s) (passivate-in 'burnt)))
(send spark set-outputfn
      (lambda (s)
        (writeln (now) " " (send (this-model) get-cell-position))
        (make-content 'port 'out)))
(send spark make-class 'sparks)

(define (cell-space)
  (let ((field (make-cellular sparks)))
    (send field set-infl-origin '((1 0) (0 1)))
    (send field set-structure 'variable)
    (send field add-port-pair 'out 'in)
    (send field make-init-active-cells 'c '((0 0) (0 1)))
    (send (send field get-cell '(0 0)) set-sv 'sigma 0.5)
    field))

(define name (parameter 'model #f))

(define model
  (case name
    ((generator) (bench generator '((period 2.5) (limit 9)) '() '(out)))
    ((acceptor) (bench acceptor '((limit 20)) '((new in)) '(stop)))
    ((transducer) (bench transducer '() '((new arrived) (old solved) (stop stop)) '(out)))
    ((fifo-buffer) (bench fifo-buffer '((capacity 5)) '((new in) (old done)) '(out)))
    ((lifo-buffer) (bench lifo-buffer '((capacity 5)) '((new in) (old done)) '(out)))
    ((processor) (bench processor '((service 3.5)) '((new in)) '(out)))
    ((delay) (bench delay '((time 4.5)) '((new in)) '(out)))
    ((router) (bench router '((ports (out1 out2 out3))) '((new in)) '(out1 out2 out3)))
    ((experimental-frame) (framed-queue))
    ((network) (network))
    ((cell-space) (cell-space))))

(define file (format #f "~a.state" name))

(define (finish root)
  (send root on-output (lambda (time port value) (writeln time " " port " " value)))
  (send root run-until (if (memq name '(network cell-space)) 20 40)))
