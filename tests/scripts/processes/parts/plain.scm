;;; A plain implementation of processes, to compare define-processes with. A process is a continuation, and every line is
;;; a list that is searched from end to end. It shares no code with the product, and makes no attempt to be fast.
;;;
;;; (run-plainly CLAUSES INPUTS UNTIL) runs the clauses of a define-processes, in which it renames `wait` to `plain-wait`,
;;; and so on. An input is (time port value). It gives the outputs, in that form too.

(define-structure process
  (resume #f)   ; the continuation at which it waits
  (withdraw #f) ; a thunk that takes it out of what it waits for
  (timer #f)    ; the `wait` that it is in
  scopes        ; the using, within and interruptible that it is in, the innermost first
  claims        ; what it holds, or has lost and wants back, the latest first
  joiners (ended? #f) value)
(define-structure timer whole rest (alarm #f) (restart? #f))
(define-structure alarm time process action (ready? (lambda () #t)))
(define-structure scope kind leave (escape #f))
(define-structure pool capacity (schedule #f) room preempt line holders waits losses queue busy size) ; a resource
(define-structure claim pool process amount priority number time (granted? #f))
(define-structure bin items (amount #f) capacity putters getters level) ; a store, or with an amount a stock
(define-structure gauge read (area 0)) ; a level

(define clock 0)
(define running #f)
(define end-turn #f)
(define requests 0)
;; These are all in the order in which they were made.
(define wake-ups '())
(define watchers '())
(define deadlines '())
(define pools '())
(define gauges '())
(define outputs '())

(define-syntax add! (syntax-rules () ((_ place item) (let ((new item)) (set! place (append place (list new))) new))))
(define-syntax drop! (syntax-rules () ((_ place item) (set! place (remove (lambda (it) (eq? it item)) place)))))
(define (option options name default) (cond ((memq name options) => cadr) (else default)))
(define (total measure items) (apply + (map measure items)))

;;; Turns

(define (due? alarm) (and (<= (alarm-time alarm) clock) ((alarm-ready? alarm))))

;; Gives one process its turn, if any is due.
(define (take-turn!)
  (let ((alarm (or (find due? wake-ups) (find due? watchers) (find due? deadlines))))
    (when alarm
      (cancel! alarm)
      (set! running (alarm-process alarm))
      (call/cc (lambda (k) (set! end-turn k) ((alarm-action alarm)))))
    alarm))

(define (cancel! alarm) (drop! wake-ups alarm) (drop! watchers alarm) (drop! deadlines alarm))

(define (run-to! until)
  (if (take-turn!)
      (run-to! until)
      (when (< clock until)
        (let* ((times (append (map alarm-time (append wake-ups deadlines))
                              (map (lambda (schedule) (schedule-next schedule clock)) (filter-map pool-schedule pools))))
               (next (fold (lambda (time least) (if (< clock time least) time least)) until times)))
          (for-each (lambda (it) (set! (gauge-area it) (+ (gauge-area it) (* (- next clock) ((gauge-read it)))))) gauges)
          (set! clock next)
          (for-each follow-schedule! (filter pool-schedule pools))
          (run-to! until)))))

;; Ends the turn, and gives the value with which the process is resumed.
(define (pause withdraw)
  (call/cc (lambda (k)
             (set! (process-resume running) k)
             (set! (process-withdraw running) withdraw)
             (end-turn #f))))

(define (resumption process time value)
  (make-alarm 'time time 'process process 'action (lambda () ((process-resume process) value))))

(define (wake! process time value) (add! wake-ups (resumption process time value)))

(define (start-process! body)
  (let ((process (make-process)))
    (set! (process-resume process)
          (lambda (_)
            (set! (process-value process) (body))
            (set! (process-ended? process) #t)
            (assert (null? (process-claims process)))
            (for-each (lambda (joiner) (wake! joiner clock (process-value process))) (process-joiners process))
            (end-turn #f)))
    (wake! process clock #t)
    process))

(define-syntax plain-spawn
  (syntax-rules ()
    ((_ (name argument ...)) (let ((arguments (list argument ...))) (start-process! (lambda () (apply name arguments)))))))

(define (plain-now) clock)
(define (plain-this-process) running)

(define (plain-join other)
  (cond ((process-ended? other) (process-value other))
        (else (add! (process-joiners other) running)
              (pause (lambda () (drop! (process-joiners other) running))))))

(define-syntax plain-output (syntax-rules () ((_ port value) (add! outputs (list clock 'port value)))))

;;; Waiting

(define (plain-wait-until time)
  (let ((alarm (wake! running time #t)))
    (pause (lambda () (cancel! alarm)))))

(define-syntax plain-wait-for (syntax-rules () ((_ test) (watch (lambda () test)))))

(define (watch holds?)
  (or (holds?)
      (let ((alarm (add! watchers (resumption running clock #t))))
        (set! (alarm-ready? alarm) holds?)
        (pause (lambda () (cancel! alarm))))))

(define (plain-wait time)
  (let ((timer (make-timer 'whole time 'rest time)))
    (define (end!) (cancel! (timer-alarm timer)) (set! (process-timer running) #f))
    (set! (process-timer running) timer)
    (when (or (= time 0) (not (victim? running))) (start-timer! running))
    (pause end!)
    (end!)
    #t))

(define (victim? process)
  (any (lambda (claim) (memq claim (pool-line (claim-pool claim)))) (process-claims process)))

(define (start-timer! process)
  (let ((timer (process-timer process)))
    (when (and timer (not (timer-alarm timer)))
      (let ((time (if (timer-restart? timer) (timer-whole timer) (timer-rest timer))))
        (set! (timer-alarm timer) (wake! process (+ clock time) #t))
        (set! (timer-restart? timer) #f)))))

(define (stop-timer! process how)
  (let* ((timer (process-timer process))
         (alarm (and timer (timer-alarm timer))))
    (when (and alarm (> (alarm-time alarm) clock))
      (cancel! alarm)
      (set! (timer-alarm timer) #f)
      (set! (timer-rest timer) (- (alarm-time alarm) clock)))
    (when (and timer (eq? how 'restart))
      (set! (timer-restart? timer) #t))))

;;; Scopes, and breaking off

(define (in-scope scope body)
  (set! (process-scopes running) (cons scope (process-scopes running)))
  (let ((value (body)))
    (leave-scope!)
    value))

(define (leave-scope!)
  (let ((scope (car (process-scopes running))))
    (set! (process-scopes running) (cdr (process-scopes running)))
    ((scope-leave scope))))

;; The body's value, or the handler's if the scope is broken off.
(define (in-breakable-scope scope body handler)
  ((call/cc (lambda (k)
              (set! (scope-escape scope) (lambda arguments (k (lambda () (apply handler arguments)))))
              (let ((value (in-scope scope body)))
                (lambda () value))))))

(define (break-off! scope . arguments)
  ((process-withdraw running))
  (do () ((not (memq scope (process-scopes running))))
    (leave-scope!))
  (apply (scope-escape scope) arguments))

(define (set-deadline! process time ready? action)
  (add! deadlines (make-alarm 'time time 'process process 'ready? ready? 'action action)))

(define (call-within time body otherwise)
  (letrec* ((scope (make-scope 'kind 'within 'leave (lambda () (cancel! deadline))))
            (deadline (set-deadline! running (+ clock time) (lambda () #t) (lambda () (break-off! scope)))))
    (in-breakable-scope scope body otherwise)))

(define (plain-interrupt process . cause)
  (define (innermost) (find (lambda (scope) (eq? (scope-kind scope) 'interruptible)) (process-scopes process)))
  (set-deadline! process clock innermost (lambda () (break-off! (innermost) (if (null? cause) '() (car cause))))))

(define-syntax plain-within
  (syntax-rules (else)
    ((_ time body ... (else otherwise ...)) (call-within time (lambda () body ...) (lambda () otherwise ...)))
    ((_ time body ...) (plain-within time body ... (else #f)))))

(define-syntax plain-interruptible
  (syntax-rules (interrupted)
    ((_ body ... (interrupted (cause) handler ...))
     (in-breakable-scope (make-scope 'kind 'interruptible 'leave (lambda () #f))
                         (lambda () body ...)
                         (lambda (cause) handler ...)))))

;;; Resources

(define (new-gauge read) (add! gauges (make-gauge 'read read)))

(define (plain-make-resource capacity . options)
  (let ((pool (make-pool 'room (option options 'room 'inf) 'preempt (option options 'preempt #f)
                         'waits (make-tally) 'losses (make-tally))))
    (set! (pool-queue pool) (new-gauge (lambda () (length (pool-line pool)))))
    (set! (pool-busy pool) (new-gauge (lambda () (total claim-amount (pool-holders pool)))))
    (set! (pool-size pool) (new-gauge (lambda () (pool-capacity pool))))
    (plain-set-capacity! pool capacity)
    (add! pools pool)))

(define (free-units pool) (- (pool-capacity pool) (total claim-amount (pool-holders pool))))

(define (line-up! claim)
  (define (before? a b)
    (if (= (claim-priority a) (claim-priority b))
        (< (claim-number a) (claim-number b))
        (< (claim-priority a) (claim-priority b))))
  (let ((pool (claim-pool claim)))
    (set! (pool-line pool) (sort (cons claim (pool-line pool)) before?))))

;; Takes from these holders until so many units are free. They come in the order of their grants, and the sort is stable.
(define (take-back! pool holders wanted)
  (for-each (lambda (claim)
              (when (< (free-units pool) wanted)
                (drop! (pool-holders pool) claim)
                (line-up! claim)
                (stop-timer! (claim-process claim) (pool-preempt pool))))
            (sort (reverse holders) (lambda (a b) (> (claim-priority a) (claim-priority b))))))

;; The newcomer is the request that is being made, if any, and needs no wake-up.
(define (serve-line! pool newcomer)
  (when (pair? (pool-line pool))
    (let* ((head (car (pool-line pool)))
           (weaker (filter (lambda (claim)
                             (and (pool-preempt pool)
                                  (> (claim-priority claim) (claim-priority head))
                                  (not (eq? (claim-process claim) (claim-process head)))))
                           (pool-holders pool))))
      (when (<= (claim-amount head) (+ (free-units pool) (total claim-amount weaker)))
        (take-back! pool weaker (claim-amount head))
        (grant! head newcomer)
        (serve-line! pool newcomer)))))

(define (grant! claim newcomer)
  (let ((pool (claim-pool claim))
        (process (claim-process claim)))
    (drop! (pool-line pool) claim)
    (add! (pool-holders pool) claim)
    (cond ((claim-granted? claim) (unless (victim? process) (start-timer! process)))
          (else (set! (claim-granted? claim) #t)
                (set! (process-claims process) (cons claim (process-claims process)))
                (tally! (pool-waits pool) (- clock (claim-time claim)))
                (tally! (pool-losses pool) 0)
                (unless (eq? claim newcomer) (wake! process clock claim))))))

;; The claim once it is granted, or #f.
(define (request pool . options)
  (set! requests (+ requests 1))
  (let ((claim (make-claim 'pool pool 'process running 'number requests 'time clock
                           'amount (option options 'amount 1) 'priority (option options 'priority 0))))
    (line-up! claim)
    (serve-line! pool claim)
    (if (claim-granted? claim) claim (wait-in-line claim (option options 'patience 'inf)))))

(define (wait-in-line claim patience)
  (define pool (claim-pool claim))
  (define (earlier? other) (and (not (claim-granted? other)) (< (claim-number other) (claim-number claim))))
  (define (no-room?) (>= (count earlier? (pool-line pool)) (pool-room pool)))
  (define (withdraw!)
    (for-each cancel! alarms)
    (drop! (pool-line pool) claim)
    (tally! (pool-losses pool) 1)
    (serve-line! pool #f))
  (define (give-up!) (withdraw!) ((process-resume running) #f))
  ;; The number of earlier requests never grows, so a request that has room keeps it.
  (define alarms (list (set-deadline! running clock no-room? give-up!)
                       (set-deadline! running (+ clock patience) (lambda () #t) give-up!)))
  (let ((outcome (pause withdraw!)))
    (for-each cancel! alarms)
    outcome))

(define (give-back! claim)
  (let ((pool (claim-pool claim)))
    (drop! (process-claims running) claim)
    (drop! (pool-holders pool) claim)
    (drop! (pool-line pool) claim)
    (serve-line! pool #f)))

(define (plain-seize pool . options) (and (apply request pool options) #t))

(define (plain-release pool)
  (give-back! (find (lambda (claim) (eq? (claim-pool claim) pool)) (process-claims running))))

(define-syntax plain-using
  (syntax-rules (else)
    ((_ (pool option ...) body ... (else otherwise ...))
     (let ((claim (request pool option ...)))
       (if claim
           (in-scope (make-scope 'kind 'using 'leave (lambda () (give-back! claim))) (lambda () body ...))
           (begin otherwise ...))))
    ((_ (pool option ...) body ...) (plain-using (pool option ...) body ... (else #f)))))

(define (plain-set-capacity! pool capacity)
  (set! (pool-schedule pool) (and (schedule? capacity) capacity))
  (if (schedule? capacity) (follow-schedule! pool) (resize! pool capacity)))

(define (follow-schedule! pool) (resize! pool (schedule-value (pool-schedule pool) clock)))

(define (resize! pool capacity)
  (set! (pool-capacity pool) capacity)
  (when (pool-preempt pool) (take-back! pool (pool-holders pool) 0))
  (serve-line! pool #f))

;;; Stores and stocks

(define-structure transfer process load (done? #f) result)

(define (new-bin amount capacity)
  (let ((bin (make-bin 'amount amount 'capacity (if (null? capacity) 'inf (car capacity)))))
    (set! (bin-level bin) (new-gauge (lambda () (contents bin))))
    bin))

(define (plain-make-store . capacity) (new-bin #f capacity))
(define (plain-make-stock amount . capacity) (new-bin amount capacity))
(define (contents bin) (or (bin-amount bin) (length (bin-items bin))))

(define (serve-bin! bin newcomer)
  (define (size transfer) (if (bin-amount bin) (transfer-load transfer) 1))
  (define (finish! transfer result)
    (leave-bin! bin transfer)
    (set! (transfer-done? transfer) #t)
    (set! (transfer-result transfer) result)
    (unless (eq? transfer newcomer) (wake! (transfer-process transfer) clock result))
    (serve-bin! bin newcomer))
  (let ((putter (and (pair? (bin-putters bin)) (car (bin-putters bin))))
        (getter (and (pair? (bin-getters bin)) (car (bin-getters bin)))))
    (cond ((and putter (<= (+ (contents bin) (size putter)) (bin-capacity bin)))
           (if (bin-amount bin)
               (set! (bin-amount bin) (+ (bin-amount bin) (size putter)))
               (add! (bin-items bin) (transfer-load putter)))
           (finish! putter #t))
          ((or (not getter) (< (contents bin) (size getter))) #f)
          ((bin-amount bin)
           (set! (bin-amount bin) (- (bin-amount bin) (size getter)))
           (finish! getter (size getter)))
          (else (let ((item (car (bin-items bin))))
                  (set! (bin-items bin) (cdr (bin-items bin)))
                  (finish! getter item))))))

(define (leave-bin! bin transfer) (drop! (bin-putters bin) transfer) (drop! (bin-getters bin) transfer))

(define (await-transfer bin transfer)
  (serve-bin! bin transfer)
  (if (transfer-done? transfer)
      (transfer-result transfer)
      (pause (lambda () (leave-bin! bin transfer) (serve-bin! bin #f)))))

(define (plain-put bin load)
  (await-transfer bin (add! (bin-putters bin) (make-transfer 'process running 'load load))))

(define (plain-get bin . amount)
  (await-transfer bin (add! (bin-getters bin) (make-transfer 'process running 'load (and (pair? amount) (car amount))))))

;;; Statistics

(define plain-resource-waits pool-waits)
(define plain-resource-losses pool-losses)
(define plain-resource-queue pool-queue)
(define plain-resource-busy pool-busy)
(define plain-store-level bin-level)
(define (plain-resource-utilization pool) (/ (inexact (gauge-area (pool-busy pool))) (inexact (gauge-area (pool-size pool)))))
(define (plain-level-value gauge) ((gauge-read gauge)))
(define (plain-stat-mean it) (if (gauge? it) (/ (gauge-area it) clock) (stat-mean it)))

;;; The clauses

(define plain-names
  '(now wait wait-until wait-for using seize release set-capacity! put get spawn this-process join within interruptible
    interrupt output make-resource make-store make-stock resource-waits resource-losses resource-queue resource-busy
    resource-utilization store-level level-value stat-mean))

(define (rename form)
  (cond ((memq form plain-names) (symbol-append 'plain- form))
        ((and (pair? form) (not (eq? (car form) 'quote))) (cons (rename (car form)) (rename (cdr form))))
        (else form)))

(define receivers '())

(define (clause->forms clause)
  (define (definitions maker) (map (lambda (it) `(define ,(car it) (,maker ,@(cdr it)))) (cdr clause)))
  (case (car clause)
    ((inports outports) '())
    ((variables) (definitions 'begin))
    ((resources) (definitions 'make-resource))
    ((stores) (definitions 'make-store))
    ((stocks) (definitions 'make-stock))
    ((define process) `((define ,@(cdr clause))))
    ((start) `((start-process! (lambda () ,@(cdr clause)))))
    ((arrivals) `((start-process! (lambda () (do () (#f) (wait ,(cadr clause)) (start-process! (lambda () ,@(cddr clause))))))))
    ((on) `((add! receivers (cons ',(caadr clause) (lambda ,(cdadr clause) ,@(cddr clause))))))))

(define (run-plainly clauses inputs until)
  (set! clock 0)
  (set! wake-ups '())
  (set! watchers '())
  (set! deadlines '())
  (set! pools '())
  (set! gauges '())
  (set! outputs '())
  (set! receivers '())
  (eval `(let () ,@(rename (append-map clause->forms clauses)) #t))
  (for-each (lambda (input)
              (run-to! (first input))
              (start-process! (lambda () ((cdr (assq (second input) receivers)) (third input)))))
            inputs)
  (run-to! until)
  outputs)
