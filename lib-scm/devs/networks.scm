;;; Networks

;;> Coupled models whose structure is changed by their first child, the executive, during a run too.
(define-class network-models
  (mixins coupled-models)
  (instvars (executive (%computed %first-child (lambda (network executive) (%set-executive! network executive)))))
  (options gettable-variables settable-variables))

(%set-allocator! network-models (lambda (class given) (%make-digraph class (%given-name class given))))

;;> Atomic models that change the structure of their network. They see a change at once, and the run sees it when the
;;> step ends.
(define-class executive-models (mixins atomic-models))

;; Makes a change. `links` is evaluated before and after it, and only in a run that may have typed coupled ports.
(define-syntax %changing-links
  (syntax-rules ()
    ((_ network links change)
     (if (and %any-typed-coupled-port? (%model-root network))
         (%retracing-links network (lambda () links) (lambda () change))
         change))))

;; A later executive takes over the links of the earlier one.
(define (%set-executive! network executive)
  (unless (%is-a? executive executive-models)
    (error 'set-executive "expected an instance of executive-models, but got" executive))
  (%check-caller network 'set-executive)
  (let ((earlier (%first-child network)))
    (cond ((not earlier) (%append-child! network executive))
          ((not (eq? earlier executive)) (%exchange! network earlier executive)))))

;;> The network that it is the executive of, or `#f`.
(define-method (executive-models get-network) () (%network-of self))

(define (%network-of executive)
  (let ((parent (%model-parent executive)))
    (and (%is-a? parent network-models) (eq? (%first-child parent) executive) parent)))

;; The executive's network, provided that whoever sends the message may.
(define (%network-for executive message)
  (let ((network (or (%network-of executive)
                     (error message
                            (format #f "~a is not the executive of a network: use (send NETWORK set-executive ~a)"
                                    (%model-path executive) (%model-name executive))))))
    (%check-caller network message)
    network))

;; Any function may build a network that is yet to run, unless it plainly means another one.
(define (%check-caller network message)
  (let ((caller (%running-model))
        (executive (%first-child network)))
    (define (refuse advice)
      (error message (format #f "the structure of ~a belongs to its executive, but this is a function of ~a~a"
                             (%model-path network) (%model-path caller) advice)))
    (cond ((or (not caller) (eq? caller executive)))
          ((and (eq? caller network) (memq message '(find models))))
          ((and executive (%copy-of-executive? caller executive) (%held-by-its-name? executive))
           (refuse "; a copy reaches its own network through (this-model)"))
          ((or (%model-root network) (%within? caller network)) (refuse "")))))

(define (%copy-of-executive? model executive)
  (and (%is-a? model executive-models)
       (eq? (%model-name model) (%model-name executive))))

(define (%within? model ancestor)
  (and model (or (eq? model ancestor) (%within? (%model-parent model) ancestor))))

(define (%held-by-its-name? model) (eq? (%user-value (%model-name model) #f) model))

;;> Adds any model, last in child order. In a run it starts now, with no time elapsed. Returns the model.
(define-method (executive-models add-model) (model)
  (let ((network (%network-for self 'add-model)))
    (%check-newcomer network model 'add-model)
    (%append-child! network model)
    (%take-in! model)
    model))

(define (%check-newcomer network model message)
  (define (refuse complaint) (error message (format #f "~a ~a" (%model-path model) complaint)))
  (cond ((not (%is-a? model models)) (error message "expected a model, but got" model))
        ((%has-child? network model) (refuse (format #f "is already in ~a" (%model-name network))))
        ((and (%is-a? model executive-models) (%network-of model)) (refuse "is the executive of another network"))
        ((and (%running-beside? model network) (not (%within? network model)))
         (refuse "is already running: add a copy, or remove it from its network first"))))

(define (%take-in! model)
  (unless (%registered (%model-name model))
    (%register! (%model-name model) model)))

;;> Removes a model, its links and its pending event. It keeps its state, and may join another network. Returns it.
(define-method (executive-models remove-model) (model)
  (let ((network (%network-for self 'remove-model)))
    (%check-leaver network model 'remove-model)
    (%dismiss! network model)
    model))

(define (%check-leaver network model message)
  (cond ((not (%is-a? model models)) (error message "expected a model, but got" model))
        ((eq? model (%first-child network))
         (error message
                (format #f "~a is the executive of ~a, and must stay" (%model-name model) (%model-path network))))))

(define (%dismiss! network model)
  (%changing-links network (if (%has-child? network model) (%couplings-at network model) '())
                   (%remove-child! network model))
  (%let-go! network model))

;; A model that a variable holds may yet come back, so `save-all-state` keeps it with the network that it left.
(define (%let-go! network model)
  (if (%held-by-its-name? model)
      (%set-note! model 'left network)
      (for-each (lambda (part) (unless (%held-by-its-name? part) (%unregister! (%model-name part) part)))
                (%preorder model))))

;;> Puts a new model in the place of an old one, with its links and its priority. Returns the new one.
(define-method (executive-models replace) (old new)
  (let ((network (%network-for self 'replace)))
    (%check-leaver network old 'replace)
    (%check-newcomer network new 'replace)
    (%exchange! network old new)
    new))

(define (%exchange! network old new)
  (%check-replacement network old new)
  (%changing-links network (%couplings-at network (if (%has-child? network new) new old))
                   (%replace-child! network old new))
  (%let-go! network old)
  (%take-in! new))

;;> Links a port of the source to a port of the destination. The network itself stands for its external ports.
(define-method (executive-models link) (source source-port destination destination-port)
  (let ((network (%network-for self 'link)))
    (%check-coupling network source destination source-port destination-port)
    (%changing-links network (list (list source destination source-port destination-port))
                     (%link! network source destination source-port destination-port))))

;;> (send executive-models unlink model port [destination destination-port])
;;> Removes one link or, with no destination, all the links that start or end at the port.
(define-method (executive-models unlink) (model port . other-end)
  (let ((network (%network-for self 'unlink)))
    (case (length other-end)
      ((0) (%changing-links network (%couplings-at network model) (%unlink-port! network model port)))
      ((2) (let ((link (list model (car other-end) port (cadr other-end))))
             (%changing-links network (list link) (apply %remove-coupling! network link))))
      (else (error 'unlink "expected a model and a port, or two of each, but got"
                   (cons model (cons port other-end)))))))

;;> The model of this name in the network, or `#f`.
(define-method (executive-models find) (model-name) (%child-named (%network-for self 'find) model-name))

;;> The models of the network in child order, without the executive.
(define-method (executive-models models) () (cdr (%children (%network-for self 'models))))

;;> Removes all models but the executive, which keeps its links to the network's own ports.
(define-method (executive-models clear) ()
  (let ((network (%network-for self 'clear)))
    (for-each (lambda (model) (%dismiss! network model)) (cdr (%children network)))))

;;> Gives the network a priority, which may name the executive too.
(define-method (executive-models set-priority) (ordered-models)
  (send (%network-for self 'set-priority) set-priority ordered-models))

;;> Gives the network a select function.
(define-method (executive-models set-selectfn) (select)
  (send (%network-for self 'set-selectfn) set-selectfn select))

;; The ties and the declared ports are part of the structure.
(define-method (network-models set-priority) (ordered-children)
  (%check-caller self 'set-priority)
  (%set-priority-list! self ordered-children))

(define-method (network-models set-selectfn) (select)
  (%check-caller self 'set-selectfn)
  (%set-selectfn! self select)
  (%set-property! self 'select-from-run (and (%running-model) select)))

(define-method (network-models def-inports) (declarations) (%declare-network-ports! self 'inports declarations))

(define-method (network-models def-outports) (declarations) (%declare-network-ports! self 'outports declarations))

(define (%declare-network-ports! network side declarations)
  (%check-caller network (symbol-append 'def- side))
  (%declare-ports! network side declarations)
  (when (%model-root network)
    (%watch-typed-ports! (%root-model (%model-root network)))))
