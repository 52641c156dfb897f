;;; A large network whose executive hires one model after another, hears from it, and dismisses it.
(define size (parameter 'size 1000))
(define changes (parameter 'changes 10000))

(define-atomic resident
  (inports in)
  (outports out)
  (phase waiting (hold (+ 1e9 (random 1000000))) (timeout (output out) (goto waiting))))

(make-pair atomic-models 'visitor)
(send visitor set-sv 'sigma 1)
(send visitor set-outputfn (lambda (s) (make-content 'port (send (this-model) get-name) 'value (this-model))))

(make-pair executive-models 'host)
(make-pair network-models 'town)
(send town set-executive host)
(define residents
  (list->vector (map (lambda (_) (send host add-model (send resident copy (gensym 'resident)))) (iota size))))
(vector-for-each (lambda (model) (send host link model 'out town 'out)) residents)

(define reports 0)
(define (hire)
  (let* ((name (gensym 'visitor))
         (model (send host add-model (send visitor copy name))))
    (send host link model name host name)
    (send host link (vector-ref residents (random size)) 'out model name)))

(send host set-sv 'sigma 0)
(send host set-int-transfn (lambda (s) (hire) (passivate)))
(send host set-ext-transfn
      (lambda (s e x)
        (set! reports (+ reports 1))
        (send host remove-model (content-value x))
        (when (< reports changes) (hire))))

(define (seconds) (/ (current-jiffy) (jiffies-per-second)))
(define r (make-root town))
(define began (seconds))
(send r run-until changes)
(writeln "sim=" (- (seconds) began) " models=" (length (send host models)) " reports=" reports)
