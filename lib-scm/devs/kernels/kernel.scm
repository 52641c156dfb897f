;;; Kernel models

;;> Coupled models whose members are copies of one `init-cell`, coupled by a rule. A subclass gets its own topology by
;;> defining `get-receivers`, `get-influencees` and `translate`.
(define-class kernel-models
  (mixins coupled-models)
  (instvars (class (%computed (lambda (model) (%kernel-class model))
                              (lambda (model class) (%set-kernel-class! model class))))
            (init-cell (%computed %init-cell (lambda (model cell) (%before-copying cell) (%set-init-cell! model cell))))
            (out-in-coup (%computed (%setting-getter 'out-in-coup) (%setting-setter 'out-in-coup)))
            (ext-coup (%computed (%setting-getter 'ext-coup) (%setting-setter 'ext-coup))))
  (options gettable-variables settable-variables))

(%set-allocator! kernel-models (%kernel-allocator 'custom))

;;> Kernel models in which each member influences all the others.
(define-class broadcast-models (mixins kernel-models))

(%set-allocator! broadcast-models (%kernel-allocator 'broadcast))

(define (%kernel-class model)
  (and (%peek-init-cell model) (%class-of (%peek-init-cell model))))

(define (%set-kernel-class! model class)
  (%check-subclass class models "a class of models, as make-class defines,")
  (%set-init-cell! model (make-instance class 'name 'init-cell)))

(define (%check-subclass class base in-words)
  (unless (%subclass? class base)
    (error (string-append "expected " in-words " but got") class)))

;;> Makes an instance of a class of kernel models, whose init-cell is an instance of `member-class`. Defines it and its
;;> processor: for a class `ms`, as `ker-ms` and `c:ker-ms`.
(define (make-kernel kernel-class member-class)
  (%check-subclass kernel-class kernel-models "a subclass of kernel-models,")
  (%define-kernel! kernel-class 'ker- member-class))

;;> Makes a broadcast model: for a class `ms`, `br-ms` and `c:br-ms`.
(define (make-broadcast member-class) (%define-kernel! broadcast-models 'br- member-class))

(define (%define-kernel! kernel-class prefix member-class)
  (%check-subclass member-class models "a class of models, as make-class defines,")
  (let ((model (make-instance kernel-class 'name (symbol-append prefix (%class-name member-class)))))
    (%set-kernel-class! model member-class)
    (%define-pair! model)))

;;> Replaces the init-cell by a new instance of the kernel class, and returns that. The members stay as they are.
(define-method (kernel-models make-init-cell) ()
  (%set-kernel-class! self class)
  init-cell)

;;> Replaces the members by so many copies of the init-cell, named by the stem and a number from 0. Returns them.
(define-method (kernel-models make-kernel-members) (stem count) (%replace-members! self stem count))

;;> The same as `make-kernel-members`.
(define-method (kernel-models make-members) (stem count) (send self make-kernel-members stem count))

(define (%replace-members! model stem count . settings)
  (apply %make-members! model stem count 'overridden (%own-topology? model) settings)
  (when (%rule-model? (%peek-init-cell model))
    (send model tell-atomic-children-their-names))
  (%members model))

;; A controller is a child, but no member.
(define (%members model)
  (if (%controller model) (drop-right (%children model) 1) (%children model)))

;;> The member with this number, or `#f`. Takes constant time.
(define-method (kernel-models get-member) (number) (%member self number))

;;> The number of a member, counted from 0 in child order. Takes constant time.
(define-method (kernel-models get-member-number) (member) (%member-number self member))

;;> How many members there are.
(define-method (kernel-models get-member-count) () (%member-count self))

;;> (send kernel-models add-port-pair [offset] output-port input-port)
;;> Couples an output port of each member to an input port of its influencees, or of the one at this offset.
(define-method (kernel-models add-port-pair) pair (%change-kernel! self 'port-pair pair))

;;> The members that this member influences. A variable cell space first makes those that are missing.
(define-method (kernel-models get-influencees) (member) (%make-influencees! self member))

;;> The first port of the destination that this port of the source reaches, or `#f`. The model itself stands for its
;;> external ports, which keep their names.
(define-method (kernel-models translate) (source destination port)
  (if (and (not (eq? (eq? source self) (eq? destination self))) (%overrides? self 'get-receivers))
      (and (memq (if (eq? source self) destination source) (send self get-receivers)) port)
      (%translate self source destination port)))

;;> Makes the run ask `get-receivers`, `get-influencees` and `translate` anew.
(define-method (kernel-models rewire) () (%change-kernel! self 'overridden (%own-topology? self)))

(define (%overrides? model selector)
  (not (eq? (%find-method (%class-of model) selector) (%find-method kernel-models selector))))

(define (%own-topology? model)
  (any (lambda (selector) (%overrides? model selector)) '(get-receivers get-influencees translate)))

;; For the engine: where a content goes under a user's topology, as a list of (destination . port).
(define-method (kernel-models %links) (source port)
  (define (checked selector answer)
    (if (and (list? answer) (every (lambda (item) (%is-a? item models)) answer))
        answer
        (error (format #f "~a must return a list of members of ~a, but returned" selector name) answer)))
  (define (link destination)
    (let ((reached (send self translate source destination port)))
      (cond ((symbol? reached) (list (cons destination reached)))
            ((memq reached (list #f '() (if #f #f))) '())
            (else (error "translate must return a port or #f, but returned" reached)))))
  (if (eq? source self)
      (append-map link (checked 'get-receivers (send self get-receivers)))
      (let ((influencees (checked 'get-influencees (send self get-influencees source))))
        (append-map link (if (memq self influencees) influencees (append influencees (list self)))))))

;;> The couplings that the port pairs make between the members, spelled out as for a digraph model.
(define-method (kernel-models get-coupling) ()
  (define (links-of member port)
    (append-map (lambda (link) (if (eq? (car link) self) '() (list (list member (car link) port (cdr link)))))
                (send self %links member port)))
  (let ((ports (delete-duplicates (map (lambda (pair) (cadr (reverse pair))) out-in-coup))))
    (%couplings-by-ends
     (if (%own-topology? self)
         (append-map (lambda (member) (append-map (lambda (port) (links-of member port)) ports)) children)
         (%member-couplings self)))))

;;> Prints the members, the rule that couples them and the way that ties are settled.
(define-method (kernel-models print-graph) ()
  (let ((count (%member-count self)))
    (format #t "~a~%" name)
    (if (<= count 64)
        (format #t "  children: ~a~%" (map %model-name children))
        (format #t "  children: ~a to ~a~%" (%model-name (%member self 0)) (%model-name (%member self (- count 1))))))
  (when (%controller self)
    (format #t "  controller: ~a~%" (%model-name (%controller self))))
  (for-each (lambda (setting)
              (let ((value (%setting-of self setting)))
                (when value (format #t "  ~a: ~a~%" setting value))))
            '(dimension box structure wrap levels branches ext-coup ext-inp-coup ext-out-coup num-infl infl-origin
              out-in-coup))
  (%print-ties self))

;; Or #f. A class that routes by methods of its own keeps its settings as properties, and may switch off the engine's.
(define (%setting-of model setting)
  (%property model setting (%kernel-setting model setting)))

;; The names of the members go with the model.
(define-method (kernel-models destroy) ()
  (%forget-members! self)
  ((%find-method models 'destroy) self))

;; `devs check` calls this, so that a class with a topology of its own may look for more.
(define-method (kernel-models %review) (note!) #f)

(define (%review-port-pairs model sender pairs note!)
  (for-each (lambda (pair)
              (cond ((or (%port-fault sender 'outports (cadr (reverse pair)))
                         (%port-fault (%member model 0) 'inports (last pair)))
                     => (lambda (fault) (note! 'error (%model-path model) "the port pair ~a is wrong: ~a" pair fault)))))
            pairs))
