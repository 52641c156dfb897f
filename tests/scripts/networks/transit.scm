;; A model that has left its network, and that a state holds, goes back with the run.
(define-atomic agent
  (variables (count 0) (level (make-level)))
  (phase on (hold 4) (timeout (set! count (+ count 1)) (level! level count) (goto on))))
(define-executive boss
  (variables (parcel #f))
  (phase hosting (hold 10) (timeout (set! parcel (send (this-model) remove-model agent)) (goto carrying)))
  (phase carrying (hold 10) (timeout (send (this-model) add-model parcel) (goto done)))
  (phase done))
(send (make-pair network-models 'site) set-executive boss)
(send boss add-model agent)

;; The level is 1 from 4, 2 from 8, 3 from 24 and 4 from 28: 56 / 30.
(define (finish root)
  (send root run-until 30)
  (format #t "~a ~,4f~%" (send agent get-sv 'count) (stat-mean (send agent get-sv 'level))))

(define root (make-root site))
(send root run-until 15)
(define in-transit (send root snapshot))
(send site save-all-state "transit.state")
(finish root)
(send root restore in-transit)
(finish root)

(send site resume-all-state "transit.state")
(define resumed (make-root site))
(finish resumed)
(send resumed reset)
(finish resumed)
