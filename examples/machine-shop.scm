;;; Should the repairman drop his other work when a machine breaks down?
;;;
;;; Six machines each run for 40 hours on average, and take 2 to repair. Between repairs the one repairman does chores of
;;; 5 hours. If a breakdown preempts a chore, he takes that up later where he left it.

(define-processes shop
  (variables (machines 6) (policy 'resume) (down (make-level)) (chores 0))
  (resources (repairman 1 'preempt policy))
  (process (machine)
    (wait (random-exponential 40))
    (level! down (+ (level-value down) 1))
    (using (repairman 'priority 1)
      (wait (random-exponential 2)))
    (level! down (- (level-value down) 1))
    (machine))
  (process (do-chores)
    (using (repairman 'priority 2)
      (wait 5))
    (set! chores (+ chores 1))
    (do-chores))
  (start (do ((i 0 (+ i 1))) ((= i machines))
           (spawn (machine))))
  (start (do-chores))
  (results (availability (- 1 (/ (stat-mean down) machines)))
           (chores-a-week (* 40 (/ chores (now))))))

(define (try label policy)
  (let ((model (send shop copy 'shop)))
    (send model set-sv 'policy policy)
    (let ((results (send (simulate model 'until (parameter 'hours 100000)) get-results)))
      (define (result name) (cdr (assq name results)))
      (format #t "~20a~10,1f% ~14,2f~%" label (* 100 (result 'availability)) (result 'chores-a-week)))))

(writeln "                    machines up  chores a week")
(try "finishes the chore" #f)
(try "drops it" 'resume)
