;;; The models of twins.py. Each line of jobs.txt has a job's time of arrival and three more numbers that were drawn for it.
(define model (parameter 'model 'counter))
(define jobs
  (call-with-input-file "jobs.txt"
    (lambda (port)
      (let more ((rows '()))
        (let ((comes (read port)))
          (if (eof-object? comes)
              (reverse rows)
              (more (cons (cons comes (list-tabulate 3 (lambda (_) (read port)))) rows))))))))

(define-processes world
  (resources (clerks 3) (lathe 1 'preempt 'resume) (kilns 3 'preempt 'restart))
  (stores (shelf 3))
  (stocks (tank 10 20))
  (define (tell job . what) (apply writeln (exact (now)) " " job " " what))

  (process (counter job a b c)
    (using (clerks 'priority (modulo a 3) 'patience (* 3 b))
      (tell job "served")
      (wait (* 4 c))
      (tell job "done")
      (else (tell job "gave-up"))))

  (process (work job machine rank time)
    (using (machine 'priority rank)
      (tell job "began")
      (wait time)
      (tell job "done")))

  (process (store job a b c)
    (if (even? a)
        (tell job (if (within (* 4 b) (put shelf job)) "put" "kept"))
        (within (* 4 c)
          (tell job "got " (get shelf))
          (else (tell job "gave-up")))))

  (process (stock job a b c)
    (let ((amount (+ 1 (modulo b 9))))
      (if (even? a) (put tank amount) (get tank amount))
      (tell job (if (even? a) "put " "got ") amount)))

  (process (errand job time)
    (interruptible
      (using (clerks)
        (tell job "served")
        (wait time)
        "finished")
      (interrupted (cause)
        (tell job "interrupted " cause)
        (wait cause)
        "abandoned")))

  (process (interrupts job a b c)
    (let ((runner (spawn (errand job (* 4 a)))))
      (wait (* 5 b))
      (interrupt runner c)
      (tell job (join runner))))

  (process (visit job comes a b c)
    (wait-until comes)
    (case model
      ((counter) (counter job a b c))
      ((resume) (work job lathe (modulo a 3) b))
      ((restart) (work job kilns a (* 2 b)))
      ((store) (store job a b c))
      ((stock) (stock job a b c))
      ((interrupts) (interrupts job a b c))))

  (start (for-each (lambda (job row) (spawn (visit job (first row) (second row) (third row) (fourth row))))
                   (iota (length jobs))
                   jobs)))

(simulate world)
