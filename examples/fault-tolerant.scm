;;; A system that replaces a part when it fails
;;;
;;; A pump reports to the supervisor until it wears out. After too long a silence the supervisor replaces it by a spare,
;;; which takes over all its links. With no spare left, it shuts the plant down.

(define-atomic pump
  (outports (flow integer) alive)
  (variables (strokes 0 integer) (lifetime (parameter 'lifetime 3) integer))
  (phase working
    (hold 2)
    (timeout (given (< strokes lifetime))
      (output flow strokes)
      (output alive)
      (set! strokes (+ strokes 1))
      (goto working))
    (timeout else (goto failed)))
  (phase failed))

(define-executive supervisor
  (inports alive)
  (outports alarm)
  (variables (spares '(second-pump third-pump) list))
  (phase watching
    (hold 5)
    (on alive (goto watching))
    (timeout (given (pair? spares))
      (output alarm (list 'fitting (car spares)))
      (send (this-model) replace (car (send (this-model) models)) (send pump copy (car spares)))
      (set! spares (cdr spares))
      (goto watching))
    (timeout else
      (output alarm 'no-spares)
      (send (this-model) clear)
      (goto shut-down)))
  (phase shut-down))

(make-pair network-models 'plant)
(send plant set-executive supervisor)
(let ((first-pump (send supervisor add-model (send pump copy 'first-pump))))
  (send supervisor link first-pump 'alive supervisor 'alive)
  (send supervisor link first-pump 'flow plant 'flow))
(send supervisor link supervisor 'alarm plant 'alarm)

(define r (make-root plant))
(send r on-output (lambda (time port value) (writeln time ": " port " " value)))
(restart r)
(send plant print-graph)
