;;; Digraph models

;;> Models that are made of other models.
(define-class coupled-models
  (mixins models)
  (instvars (this-model (%computed values #f))
            (children (%computed %children #f))
            (receivers (%computed %receivers #f))
            (influencees (%computed (lambda (model) (%influence-digraph model)) #f))
            (selectfn (%computed (%function-getter 'selectfn) (lambda (model select) (%set-selectfn! model select))))
            (priority (%computed %priority (lambda (model children) (%set-priority-list! model children)))))
  (options (gettable-variables this-model selectfn priority)))

;;> Coupled models whose children and couplings are named one by one.
(define-class digraph-models
  (mixins coupled-models)
  (instvars (composition-tree (%computed (lambda (model) (cons model (%children model))) #f))
            (influence-digraph (%computed (lambda (model) (%influence-digraph model)) #f)))
  (options gettable-variables))

;; In one that the dialect has made, the last child wins a tie.
(%set-allocator! digraph-models (lambda (class given)
                                  (let ((model (%make-digraph class (%given-name class given))))
                                    (when (%called-from-dialect?) (%list-last-first! model))
                                    model)))

;; Each child, followed by its influencees.
(define (%influence-digraph model)
  (map (lambda (child) (cons child (%influencees model child))) (%children model)))

;;> The components, in child order.
(define-method (coupled-models get-children) () (%children self))

;;> The child of this name, or `#f`. One that pruning has specialized is also found by its general name.
(define-method (coupled-models get-child) (child-name)
  (or (%child-named self child-name)
      (and (%property self 'entity #f) (%child-by-general-name self child-name))))

;; A member's name is a stem and a number.
(define (%child-by-general-name model name)
  (define (general-names part) (%property part 'general-names '()))
  (if (%is-a? model kernel-models)
      (let ((stem (%property model 'member-stem #f))
            (text (format #f "~a" name)))
        (any (lambda (general)
               (and stem
                    (string-prefix? general text)
                    (%child-named model (symbol-append stem (substring text (string-length general))))))
             (map symbol->string (general-names (send model get-init-cell)))))
      (find (lambda (child) (memq name (general-names child))) (%children model))))

;;> The children that the model's own input reaches.
(define-method (coupled-models get-receivers) () (%receivers self))

;;> The children that the output of this child reaches.
(define-method (coupled-models get-influencees) (child) (%influencees self child))

;;> The first port of the destination that this port of the source reaches, or `#f`.
(define-method (coupled-models translate) (source destination port) (%translate self source destination port))

;;> Settles ties in classic mode: the earliest in the list wins, and children left out follow in child order, or
;;> last first in a digraph model that the dialect has made.
(define-method (coupled-models set-priority) (ordered-children) (%set-priority-list! self ordered-children))

(define (%set-priority-list! model children)
  (%set-priority! model (if (%called-from-dialect?) (%children-named-in model children 0) children))
  (%set-model-function! model 'selectfn #f))

;;> Settles ties in classic mode by a procedure, which takes the imminent children and returns one of them.
(define-method (coupled-models set-selectfn) (select) (%set-selectfn! self select))

(define (%set-selectfn! model select)
  (%set-model-function! model 'selectfn select)
  (if (procedure? select) (%use-select-function! model) (%set-priority! model '())))

;;> Gives the model these children. Any that it had already keep their couplings.
(define-method (digraph-models specify-children) (components) (%set-children! self components))

;;> Couples a port of the source to a port of the destination. The model itself stands for its external ports.
(define-method (digraph-models add-couple) (source destination source-port destination-port)
  (%check-coupling self source destination source-port destination-port)
  (%link! self source destination source-port destination-port))

;; Refuses a coupling that goes against declared ports. A model with no properties has declared none.
(define (%check-coupling coupled source destination from-port to-port)
  (unless (and (null? (%model-properties source)) (null? (%model-properties destination)))
    (%check-declared-coupling coupled source destination from-port to-port)))

;;> The long spelling of `specify-children`. The first argument is the model itself.
(define-method (digraph-models build-composition-tree) (model components)
  (unless (eq? model self)
    (error 'build-composition-tree "expected the model itself as the first argument, but got" model))
  (send self specify-children components))

;;> Checks a list of `(source influencee ...)`. The influences themselves follow from the couplings.
(define-method (digraph-models set-inf-dig) (influences)
  (unless (and (list? influences) (every list? influences))
    (error 'set-inf-dig "expected a list of (source influencee ...), but got" influences))
  (for-each (lambda (child) (%influencees self child)) (concatenate influences)))

;;> Couples two children by a list of `(source-port . destination-port)`.
(define-method (digraph-models set-int-coup) (source destination pairs)
  (unless (list? pairs)
    (error "expected a list of (from-port . to-port), but got" pairs))
  (for-each (lambda (ports) (send self add-couple source destination (car ports) (cdr ports)))
            (map %checked-port-pair pairs)))

(define (%checked-port-pair pair)
  (let ((ports (if (and (list? pair) (= (length pair) 2)) (cons (car pair) (cadr pair)) pair)))
    (if (and (pair? ports) (symbol? (car ports)) (symbol? (cdr ports)))
        ports
        (error "expected (from-port . to-port), but got" pair))))

;;> Couples the model's input to a child by a list of `(own-port . child-port)`.
(define-method (digraph-models set-ext-inp-coup) (child pairs) (send self set-int-coup self child pairs))

;;> Couples a child to the model's output by a list of `(child-port . own-port)`.
(define-method (digraph-models set-ext-out-coup) (child pairs) (send self set-int-coup child self pairs))

;;> Puts a new model in the place of a child, with its couplings and its priority.
(define-method (digraph-models replace-child) (old new)
  (%check-replacement self old new)
  (%replace-child! self old new))

;;> Removes a child and its couplings.
(define-method (digraph-models remove-child) (child) (%remove-child! self child))

;;> Removes a coupling.
(define-method (digraph-models remove-couple) (source destination source-port destination-port)
  (%remove-coupling! self source destination source-port destination-port))

(define (%remove-coupling! coupled source destination source-port destination-port)
  (unless (%unlink! coupled source destination source-port destination-port)
    (error (format #f "~a has no coupling from ~a of ~a to ~a of ~a" (%model-name coupled)
                   source-port (%model-name source) destination-port (%model-name destination)))))

;;> The couplings, as a list of `(source-name destination-name ((source-port . destination-port) ...))`.
(define-method (coupled-models get-coupling) () (%couplings-by-ends (%couplings self)))

(define (%couplings-by-ends couplings)
  (let ((by-ends (make-hash-table)))
    (for-each (lambda (coupling)
                (hash-table-update!/default by-ends (list (car coupling) (cadr coupling))
                                            (lambda (pairs) (cons (cons (caddr coupling) (cadddr coupling)) pairs))
                                            '()))
              couplings)
    (map (lambda (entry) (append (map %model-name (car entry)) (list (reverse (cdr entry)))))
         (hash-table->alist by-ends))))

;;> Prints the children, the couplings and the way that ties are settled.
(define-method (coupled-models print-graph) ()
  (format #t "~a~%  children: ~a~%" name (map %model-name children))
  (for-each (lambda (coupling)
              (format #t "  ~a.~a -> ~a.~a~%"
                      (%model-name (car coupling)) (caddr coupling) (%model-name (cadr coupling)) (cadddr coupling)))
            (%couplings self))
  (%print-ties self))

(define (%print-ties model)
  (cond ((%model-function model 'selectfn) (format #t "  ties: by a select function~%"))
        ((pair? (%priority model)) (format #t "  priority: ~a~%" (map %model-name (%priority model))))))
