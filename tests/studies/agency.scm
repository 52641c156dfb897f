;; A network hires a worker every 2 on average, who first learns for 1 and then works for 4 on average. The run is warmed
;; up under one seed, saved, and resumed under that of the replication.
(define staff (make-level))

(define-atomic worker
  (outports leaving)
  (variables (useful (make-level)))
  (phase learning (hold 1) (timeout (level! useful 1) (goto working)))
  (phase working (hold (random-exponential 4)) (timeout (output leaving (this-model)) (goto gone)))
  (phase gone))

(define-executive boss
  (inports leaving)
  (variables (share (make-tally)))
  (define (count-staff!) (level! staff (length (send (this-model) models))))
  (phase hiring
    (hold (random-exponential 2))
    (on (leaving model)
        (tally! share (useful-share model))
        (send (this-model) remove-model model)
        (count-staff!)
        (continue))
    (timeout (let ((model (send worker copy (gensym 'worker))))
               (send (this-model) add-model model)
               (send (this-model) link model 'leaving (this-model) 'leaving))
             (count-staff!)
             (goto hiring)))
  (results (share share) (staff staff)))

(define (useful-share model) (stat-mean (send model get-sv 'useful)))

(send (make-pair network-models 'agency) set-executive boss)
(define later (send agency copy 'later))
(define file (format #f "warm-~a.state" (random 1000000000)))
(simulate agency 'seed 1 'warm-up 100 'until 50)
(send agency save-all-state file)
(send later resume-all-state file)
(delete-file file)
(simulate later 'seed 2 'until 3100)

(record 'theory-staff 2.5)
;; The mean of X / (1 + X), by the midpoint rule.
(record 'theory-share
        (apply + (map (lambda (x) (* 0.02 (/ x (+ 1 x)) (/ (exp (/ x -4)) 4))) (iota 4000 0.01 0.02))))
