;;; About `size` processes always wait. Each comes back as soon as it has been served or has given up.
(define size (parameter 'size 100))
(define kind (parameter 'kind 'line))
(define operations 1000000)

(define-processes hall
  (variables (done 0))
  (resources (desk 1) (booth 1 'room size) (crew size 'preempt 'resume))
  (stores (shelf))
  ;; With this patience, as many give up as are served, and from anywhere in the line.
  (define (patience) (random-exponential size))
  (process (visit)
    (case kind
      ((line) (using (desk 'priority (random 10) 'patience (patience)) (wait 1)))
      ((room) (or (using (booth 'patience (patience)) (wait 1)) (wait (random-exponential (/ size 2)))))
      ((preemption) (using (crew 'priority (random-real)) (wait (patience))))
      ((store) (within (patience) (get shelf))))
    (set! done (+ done 1))
    (when (= done operations) (stop-run))
    (visit))
  ;; Twice as many keep the room full, and the crew both busy and wanted.
  (start (do ((left (if (memq kind '(room preemption)) (* 2 size) size) (- left 1))) ((= left 0))
           (spawn (visit))))
  (start (when (eq? kind 'store)
           (do () (#f) (wait 1) (put shelf 'item)))))

(load "timing.scm")
(define root (simulate hall 'until 0))
(time-run root restart)
(writeln "operations=" (send hall get-sv 'done))
