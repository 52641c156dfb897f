;;; Controlled models

;;> Kernel models with one more child, the controller, as the hub of a star. It takes all input and all output of the
;;> members. Its own output leaves the model, and goes to the members that its state variable `influencees` names.
(define-class controlled-models (mixins kernel-models))

;; With this topology the engine asks the methods below for each content of the controller, and not just once.
(%set-allocator! controlled-models (lambda (class given)
                                     (let ((model (%make-kernel-model class (%given-name class given) 'controlled)))
                                       (%set-property! model 'ext-coup #f)
                                       model)))

;;> Makes a controlled model: for a class `ws`, `co-ws` and `c:co-ws`.
(define (make-controlled member-class) (%define-kernel! controlled-models 'co- member-class))

;;> The controller, or `#f`.
(define-method (controlled-models get-controller) () (%controller self))

;;> Makes an atomic model the controller, and the last child.
(define-method (controlled-models set-controller) (model)
  (unless (%is-a? model atomic-models)
    (error 'set-controller "expected an atomic model, but got" model))
  (when (and (%has-child? self model) (not (eq? model (%controller self))))
    (error 'set-controller "a member cannot be the controller too:" model))
  (%set-controller! self model))

(define (%required-controller model)
  (or (%controller model) (error (format #f "~a has no controller: send it set-controller" (%model-path model)))))

(define (%has-influencees? controller) (memq 'influencees (%record-fields (%state controller))))

;;> Sets the controller's `influencees` to the names of all members.
(define-method (controlled-models tell-controller-its-influencees) ()
  (let ((controller (%required-controller self)))
    (unless (%has-influencees? controller)
      (%add-variables! controller '(influencees)))
    (send controller set-sv 'influencees (map %model-name (%members self)))))

;;> The controller alone.
(define-method (controlled-models get-receivers) () (list (%required-controller self)))

;;> For a member the controller, and for the controller the members that it names at present.
(define-method (controlled-models get-influencees) (child)
  (let ((controller (%required-controller self)))
    (unless (%has-child? self child)
      (error (format #f "~a has no child" name) child))
    (cond ((not (eq? child controller)) (list controller))
          ((%has-influencees? controller) (%addressees self (or (%state-variable controller 'influencees) '())))
          (else '()))))

(define (%addressees model names)
  (define (refuse value)
    (error (format #f "the influencees of ~a must be a list of names of members, but they hold"
                   (%model-path (%controller model)))
           value))
  (unless (list? names)
    (refuse names))
  (map (lambda (name)
         (let ((member (and (symbol? name) (%child-named model name))))
           (if (and member (not (eq? member (%controller model)))) member (refuse name))))
       names))

;;> A port keeps its name, unless it leads from the controller to a member, and has a port pair.
(define-method (controlled-models translate) (source destination port)
  (let ((controller (%controller self)))
    (cond ((eq? source destination) #f)
          ((eq? destination controller) port)
          ((not (eq? source controller)) #f)
          ((and (not (eq? destination self)) (assq port out-in-coup)) => cadr)
          (else port))))

;;> The couplings between the controller and each member, whether it is named at present or not. They are those of the
;;> port pairs, and of the ports that the members declare.
(define-method (controlled-models get-coupling) ()
  (let ((controller (%controller self)))
    (define (declared model side) (map %port-name (or (%declared-ports model side) '())))
    (define (couplings source destination ports)
      (map (lambda (port) (list source destination port (send self translate source destination port))) ports))
    (define (both-ways member)
      (let ((alike (lset-intersection eq? (declared controller 'outports) (declared member 'inports))))
        (append (couplings controller member (delete-duplicates (append (map car out-in-coup) alike)))
                (couplings member controller (declared member 'outports)))))
    (%couplings-by-ends (if controller (append-map both-ways (%members self)) '()))))

;;> (send controlled-models init-one [member] [answers])
;;> Initializes the controller, and then one member for all. In a list of answers, the controller's are
;;> `(CONTROLLER-NAME answers)`.
(define-method (controlled-models init-one) arguments
  (let* ((controller (%required-controller self))
         (answers (find %answer-list? arguments))
         (own (and answers (assq (%model-name controller) answers))))
    (cond (own (%take-answers! controller (cadr own)))
          ((not (or answers (any procedure? arguments))) (send controller initial-state)))
    (apply (%find-method kernel-models 'init-one) self
           (map (lambda (argument) (if (and own (eq? argument answers)) (delete own answers) argument)) arguments))))

;; For devs check.
(define-method (controlled-models %review) (note!)
  (let ((controller (%controller self))
        (path (%model-path self)))
    (cond ((not controller) (note! 'error path "it has no controller"))
          ((not (%has-influencees? controller))
           (note! 'warning path "the controller has no variable influencees, so no member gets any input")))
    (when (and controller (%member self 0))
      (%review-port-pairs self controller out-in-coup note!))))
