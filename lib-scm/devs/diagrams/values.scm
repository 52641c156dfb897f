;;; Checks of values at declared ports

;; A phase diagram has its checks compiled in. This file serves hand-written models, whose functions it wraps, and
;; coupled models, whose ports no message really visits. A model with no typed port is left as it is.

(define (%check-port-value model side port value)
  (let ((type (%port-type model side port)))
    (when (and type (not (%of-type? type value)))
      (error (%type-complaint model (%port-role side) port type value)))))

;; For input from outside the model.
(define (%check-input model port value)
  (cond ((%port-fault model 'inports port) => error))
  (%check-port-value model 'inports port value)
  (when (%is-a? model coupled-models)
    (%check-ports-ahead model port value)))

;; `contents` is what a function takes or gives: one content, a list of them, or nothing.
(define (%check-contents model side contents)
  (cond ((content? contents)
         (%check-port-value model side (content-port contents) (content-value contents))
         (when (eq? side 'outports)
           (%check-ports-ahead model (content-port contents) (content-value contents))))
        ((list? contents) (for-each (lambda (content) (%check-contents model side content)) contents))))

;; From now on, the functions on this side of an atomic model check their contents.
(define (%check-values! model side)
  (for-each (lambda (function)
              (unless (%checked-function model function)
                (%set-checked-function! model function (%model-function model function))))
            (if (eq? side 'inports) '(ext-transfn confluentfn) '(outputfn))))

;; The property `checked-functions` keeps the functions as the user gave them.
(define (%set-checked-function! model function procedure)
  (%set-model-function! model function procedure)
  (let ((given (%model-function model function)))
    (%set-property! model 'checked-functions (%with-entry (%property model 'checked-functions '()) function given))
    (%set-model-function! model function (%checking function given))))

(define (%checking function given)
  (case function
    (ext-transfn (lambda (s e x)
                   (%check-contents (this-model) 'inports x)
                   (if given (given s e x) (continue))))
    (confluentfn (and given
                      (lambda (s e xs)
                        (%check-contents (this-model) 'inports xs)
                        (if (procedure-accepts? given 2) (given s xs) (given s e xs)))))
    (outputfn (and given
                   (lambda (s)
                     (let ((contents (given s)))
                       (%check-contents (this-model) 'outports contents)
                       contents))))))

;; A value from a port with no type is checked where it starts, against the typed ports of the coupled models that it
;; will pass. The note `ports-ahead` of its sender lists them, as (own-port coupled side port).
(define (%check-ports-ahead model port value)
  (for-each (lambda (ahead)
              (when (eq? (car ahead) port)
                (%check-port-value (cadr ahead) (caddr ahead) (cadddr ahead) value)))
            (%note model 'ports-ahead '())))

;; Below, an end of a coupling is (model side port).
(define (%note-ports-ahead! top)
  (define models (%preorder top))
  (define typed-ends (append-map %typed-ends (filter (lambda (model) (%is-a? model coupled-models)) models)))
  (define feeders-of (%feeder-finder (if (null? typed-ends) '() models)))
  (define (note! end typed-end)
    (let ((model (car end)))
      (%set-note! model 'ports-ahead (cons (cons (caddr end) typed-end) (%note model 'ports-ahead '())))
      (when (%is-a? model atomic-models)
        (%check-values! model 'outports))))
  (define (trace-back! typed-end)
    (define seen (make-hash-table))
    (define (safe? end)
      (let ((type (apply %port-type end)))
        (and type (%type-within? type (apply %port-type typed-end)))))
    (let next ((ends (feeders-of typed-end)))
      (when (pair? ends)
        (let ((end (car ends)))
          (cond ((or (hash-table-exists? seen end) (safe? end)) (next (cdr ends)))
                (else (hash-table-set! seen end #t)
                      (when (or (eq? (car end) top) (%is-a? (car end) atomic-models))
                        (note! end typed-end))
                      (next (append (feeders-of end) (cdr ends)))))))))
  (for-each (lambda (model) (when (%note model 'ports-ahead #f) (%set-note! model 'ports-ahead '()))) models)
  (for-each trace-back! typed-ends))

(define (%typed-ends model)
  (append-map (lambda (side)
                (map (lambda (port) (list model side (car port))) (filter cdr (%property model side '()))))
              '(inports outports)))

;; Gives a procedure from an end to the ends that are coupled to it. The ports of a kernel model keep their names.
(define (%feeder-finder models)
  (define feeders (make-hash-table))
  (define kernels-by-member (make-hash-table eq?))
  (define (enter! coupled source destination from-port to-port)
    (hash-table-update!/default feeders (list destination (%destination-side coupled destination) to-port)
                                (lambda (ends) (cons (list source (%source-side coupled source) from-port) ends))
                                '()))
  (define (feeders-of model side port)
    (cond ((and (eq? side 'outports) (%is-a? model kernel-models))
           (map (lambda (member) (list member side port)) (%children-at-edge model side)))
          ((and (eq? side 'inports) (hash-table-ref/default kernels-by-member model #f))
           => (lambda (kernel) (list (list kernel side port))))
          (else (hash-table-ref/default feeders (list model side port) '()))))
  (for-each (lambda (model)
              (cond ((%is-a? model kernel-models)
                     (for-each (lambda (member) (hash-table-set! kernels-by-member member model))
                               (%children-at-edge model 'inports)))
                    ((%is-a? model coupled-models)
                     (for-each (lambda (coupling) (apply enter! model coupling)) (%couplings model)))))
            models)
  (lambda (end) (apply feeders-of end)))

;; The children of a kernel model that share its input ports, or its output ports.
(define (%children-at-edge kernel side)
  (if (%tree-model? kernel) (%tree-edge kernel side) (%receivers kernel)))

(define (%at-edge? kernel child side port)
  (if (%tree-model? kernel) (%at-tree-edge? kernel child side) (%translate kernel child kernel port)))

;; In a run, a change of links renews the notes of just those senders whose values pass a typed port beyond them.
(define (%retracing-links network links change!)
  (define (typed-sources)
    (filter-map (lambda (link)
                  (apply (lambda (source destination from-port to-port)
                           (let ((end (list destination (%destination-side network destination) to-port)))
                             (and (pair? (%typed-ends-from end))
                                  (list source (%source-side network source) from-port))))
                         link))
                (links)))
  (let ((before (typed-sources)))
    (change!)
    (for-each %renew-ports-ahead! (filter %sending-end? (%reachable-ends (append before (typed-sources)) 'back)))))

(define (%sending-end? end)
  (if (%is-a? (car end) atomic-models)
      (eq? (cadr end) 'outports)
      (and (eq? (cadr end) 'inports) (not (%model-parent (car end))))))

(define (%renew-ports-ahead! end)
  (let* ((model (car end))
         (port (caddr end))
         (ahead (map (lambda (typed-end) (cons port typed-end)) (%typed-ends-from end))))
    (%set-note! model 'ports-ahead
                (append ahead (remove (lambda (old) (eq? (car old) port)) (%note model 'ports-ahead '()))))
    (when (and (pair? ahead) (%is-a? model atomic-models))
      (%check-values! model 'outports))))

(define (%typed-ends-from end)
  (filter (lambda (end) (and (%is-a? (car end) coupled-models) (apply %port-type end)))
          (%reachable-ends (list end) 'forward)))

;; These ends, and all that couplings lead to from them, going `forward` or `back`.
(define (%reachable-ends ends direction)
  (let ((seen (make-hash-table)))
    (let next ((ends ends))
      (cond ((null? ends) (hash-table-keys seen))
            ((%first-visit? seen (car ends))
             (next (append (apply %adjacent-ends (eq? direction 'forward) (car ends)) (cdr ends))))
            (else (next (cdr ends)))))))

(define (%adjacent-ends forward? model side port)
  (let ((coupled (if (eq? forward? (eq? side 'outports)) (%model-parent model) model)))
    (cond ((%is-a? coupled kernel-models)
           (map (lambda (other) (list other side port))
                (cond ((eq? coupled model) (%children-at-edge model side))
                      ((%at-edge? coupled model side port) (list coupled))
                      (else '()))))
          ((and (%is-a? coupled coupled-models) (or (eq? coupled model) (%has-child? coupled model)))
           (filter-map (lambda (link)
                         (let ((from (list (car link) (%source-side coupled (car link)) (caddr link)))
                               (to (list (cadr link) (%destination-side coupled (cadr link)) (cadddr link))))
                           (and (equal? (if forward? from to) (list model side port)) (if forward? to from))))
                       (%couplings-at-port coupled model port)))
          (else '()))))
