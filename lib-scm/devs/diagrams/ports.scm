;;; Declared ports

;; The properties `inports` and `outports` of a model are lists of (port . type), with #f for a port with no type.
;; A model that has declared none lacks the property, and may use any port.
(define (%declared-ports model side) (%property model side #f))

(define (%port-type model side port)
  (cond ((assq port (%property model side '())) => cdr) (else #f)))

(define (%port-role side) (if (eq? side 'inports) "input port" "output port"))

;; From a list of `port` and `(port type)`.
(define (%parse-ports declarations clause)
  (define (parse declaration)
    (cond ((symbol? declaration) (cons declaration #f))
          ((and (list? declaration) (<= 1 (length declaration) 2) (symbol? (car declaration)))
           (cons (car declaration) (and (pair? (cdr declaration)) (%type (cadr declaration) declaration))))
          (else (%clause-error clause "expected a port or (port type), but got ~a" (%brief declaration)))))
  (unless (list? declarations)
    (%clause-error clause "expected a list of ports, but got ~a" (%brief declarations)))
  (let ((ports (map parse declarations)))
    (for-each (lambda (port)
                (unless (eq? port (assq (car port) ports))
                  (%clause-error clause "the port ~a is declared twice" (car port))))
              ports)
    ports))

(define (%set-ports! model side ports)
  (%set-property! model side ports)
  (%set-property! model (if (eq? side 'inports) 'inport 'outport) (map car ports))
  (when (and (any cdr ports) (%is-a? model coupled-models))
    (%watch-coupled-ports!)))

;;> Declares the input ports, as a list of `port` and `(port type)`. Couplings and values are then checked against them.
(define-method (models def-inports) (declarations) (%declare-ports! self 'inports declarations))

;;> Declares the output ports, as `def-inports` does the input ports.
(define-method (models def-outports) (declarations) (%declare-ports! self 'outports declarations))

;;> The declared input ports, as `def-inports` takes them, or `#f` if there is no declaration.
(define-method (models get-inports) () (%port-declarations self 'inports))

;;> The declared output ports, as `def-outports` takes them, or `#f` if there is no declaration.
(define-method (models get-outports) () (%port-declarations self 'outports))

(define (%port-declarations model side)
  (let ((ports (%declared-ports model side)))
    (and ports (map (lambda (port) (if (cdr port) (list (car port) (%type-form (cdr port))) (car port))) ports))))

;; A declaration that the model's own couplings contradict is refused, and changes nothing.
(define (%declare-ports! model side declarations)
  (let ((ports (%parse-ports declarations declarations))
        (before (%model-properties model)))
    (%set-ports! model side ports)
    (cond ((%is-a? model coupled-models)
           (let ((fault (any (lambda (coupling) (apply %coupling-fault model coupling)) (%couplings model))))
             (when fault
               (%set-model-properties! model before)
               (error fault))))
          ((any cdr ports) (%check-values! model side)))))

;; What is wrong with using this port, or #f.
(define (%port-fault model side port)
  (let* ((other-side (if (eq? side 'inports) 'outports 'inports))
         (ports (%declared-ports model side)))
    (cond ((and ports (assq port ports)) #f)
          ((assq port (%property model other-side '()))
           (format #f "~a is an ~a of ~a, not an ~a"
                   port (%port-role other-side) (%model-name model) (%port-role side)))
          (ports (%unknown-port (%model-name model) side port (map car ports)))
          (else #f))))

(define (%unknown-port model-name side port known)
  (format #f "~a has no ~a ~a~a~a" model-name (%port-role side) port
          (if (null? known) "" (format #f ", only ~a" known))
          (if (symbol? port) (%suggestion port known) "")))

;; The side of a model at which a coupling of `coupled` starts, and the one at which it ends.
(define (%source-side coupled model) (if (eq? model coupled) 'inports 'outports))
(define (%destination-side coupled model) (if (eq? model coupled) 'outports 'inports))

;; What is wrong with a coupling, or #f.
(define (%coupling-fault coupled source destination from-port to-port)
  (let* ((from-side (%source-side coupled source))
         (to-side (%destination-side coupled destination))
         (from (%port-type source from-side from-port))
         (to (%port-type destination to-side to-port))
         (fault (or (%port-fault source from-side from-port)
                    (%port-fault destination to-side to-port)
                    (and from to (not (%type-within? from to))
                         (format #f "the type ~s is not contained in ~s" (%type-form from) (%type-form to))))))
    (and fault
         (format #f "cannot couple ~a.~a to ~a.~a: ~a"
                 (%model-name source) from-port (%model-name destination) to-port fault))))

(define (%check-declared-coupling coupled source destination from-port to-port)
  (cond ((%coupling-fault coupled source destination from-port to-port) => error)))

;; Refuses a model whose declared ports do not fit the couplings that it would take over.
(define (%check-replacement coupled old new)
  (define (replaced part) (if (eq? part old) new part))
  (when (or (%declared-ports new 'inports) (%declared-ports new 'outports))
    (for-each (lambda (coupling) (apply %check-declared-coupling coupled (map replaced coupling)))
              (%couplings-at coupled old))))
