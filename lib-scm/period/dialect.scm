;;; In the dialect only

;; %period-NAME is what NAME means in the dialect. Elsewhere these short names stay free, so that a slip of the pen is
;; still an unbound variable.

;;> Short for `initialize`.
(define (%period-init root model . options) (apply initialize root model options))

;;> Short for `restart`.
(define (%period-res root . files) (apply restart root files))

;;> Sends the model `print-graph`.
(define (%period-pg model) (send model print-graph))

;;> Makes a processor from `mk-ent` that of the model.
(define (%period-attach model processor)
  (cond ((and (%is-a? model processors) (%is-a? processor models)) (%period-attach processor model))
        ((and (%is-a? model models) (%is-a? processor (if (%is-a? model atomic-models) simulators co-ordinators)))
         (%set-slot! processor 'devs-component model)
         (%set-note! model 'processor processor))
        (else (error 'attach "expected an atomic model and a simulator, or a coupled model and a co-ordinator, but got"
                     model processor))))

;;> The sum of two times, which is `inf` if either is.
(define (%period-add a b) (%as-time (+ a b)))

;;> The difference of two times, which is `inf` if the first is.
(define (%period-sub a b) (if (infinite? a) (%as-time a) (- a b)))

(define (%as-time number) (if (eqv? number +inf.0) 'inf number))

;;> The list without its items that are `()`.
(define (%period-clean items) (%period-delete '() items))

;;> The items of a list of lists, each once.
(define (%period-union lists) (fold (lambda (items so-far) (union2 so-far items)) '() lists))

;;> The items of the first list that are in the second.
(define (%period-intersect items others) (filter (lambda (item) (%period-member item others)) items))

;;> The items of the first list that are not in the second.
(define (%period-difference items others) (filter (lambda (item) (not (%period-member item others))) items))

;;> Whether all the items of the first list are in the second.
(define (%period-subset items others) (null? (%period-difference items others)))

;;> The index of the item in the list, from 0, or `()`.
(define (%period-position item items) (or (list-index (lambda (other) (%period-equal? item other)) items) '()))

;;> Starts a new line, and writes the value and a space.
(define (%period-print value . port)
  (apply newline port)
  (apply write value port)
  (apply display " " port))

;;> The ratio of a circle's circumference to its diameter.
(define %period-pi (acos -1))

;;> The first item of a stream from `cons-stream`.
(define (%period-head stream) (car stream))

;;> The rest of a stream.
(define (%period-tail stream) (force (cdr stream)))

;; SCOOPS is always there.
(define (%period-load name)
  (let ((path (string-downcase (format #f "/~a" name))))
    (unless (any (lambda (ending) (string-suffix? ending path)) '("/scoops.fsl" "\\scoops.fsl" ":scoops.fsl"))
      (load name))))
