;;; Pictures

;; A picture is (title notes nodes edges), or (title notes items #f) for a tree. All texts are lists of strings.
;;   node: (shape text input-labels output-labels [subject]), where a replay knows a phase or a resource by its subject
;;   edge: (from-index to-index ports dashed? text), where ports is (output-index . input-index) or #f
;;   item: (depth strokes entity? text), in preorder

;;> Draws a model, a result of `devs-graph` or an entity structure into an `.svg` or `.dot` file. Of a tally or a
;;> level, it draws the histogram and the course over time into an `.svg` file.
(define (draw thing file)
  (if (%collector? thing) (%write-collector-picture thing file) (%write-picture (%picture thing) file)))

;; For a notebook: the SVG of a value that has a picture, and else #f.
(define (%picture-to-show thing)
  (cond ((%collector? thing) (%collector-svg thing))
        ((or (%is-a? thing models) (devs-graph? thing) (%ses? thing)) (%picture-svg (%picture thing)))
        (else #f)))

(define (%picture thing)
  (cond ((%is-a? thing kernel-models) (%kernel-picture thing))
        ((%is-a? thing coupled-models) (%coupled-picture thing (%children thing) (%couplings thing) '()))
        ((%is-a? thing atomic-models)
         (cond ((send thing get-diagram) (%diagram-picture thing))
               ((%process-definition thing) (%process-picture thing))
               ((%fmu-of thing) (%atomic-picture thing (%fmu-notes thing)))
               (else (%atomic-picture thing (%variable-notes thing (%users-state-variables thing))))))
        ((devs-graph? thing) (%state-graph-picture thing))
        ((%ses? thing) (%structure-picture thing))
        (else (error 'draw "expected a model, a devs-graph, an entity structure, a tally or a level, but got" thing))))

(define (%shown value) (format #f "~a" value))

(define (%unless-null items text) (if (null? items) '() (list text)))

;; (quote x) as 'x.
(define (%code-text code)
  (cond ((and (list? code) (= (length code) 2) (eq? (car code) 'quote)) (string-append "'" (%code-text (cadr code))))
        ((list? code) (string-append "(" (string-join (map %code-text code)) ")"))
        (else (%brief code))))

(define (%index-table keys)
  (alist->hash-table (map cons keys (iota (length keys)))))

;;;; Coupled models

(define (%port-text declaration)
  (if (and (pair? declaration) (pair? (cdr declaration)))
      (format #f "~a : ~a" (car declaration) (%code-text (cadr declaration)))
      (%shown (%port-name declaration))))

;; The nodes of the children, and the edges, are in the order given.
(define (%coupled-picture model children couplings notes)
  ;; By (model . side), the ports that couplings start at (from) or end at (to), the latest first.
  (define used (make-hash-table))
  (define (ports-of part side declared)
    (let ((declared (or declared '())))
      (append declared
              (remove (lambda (port) (memq port (map %port-name declared)))
                      (delete-duplicates (reverse (hash-table-ref/default used (cons part side) '())))))))
  ;; By (model side port), the index of its node and its own index there.
  (define places (make-hash-table))
  (define nodes '())
  (define count 0)
  (define (add-node! part shape text inputs outputs label)
    (for-each (lambda (side ports)
                (for-each (lambda (port index) (hash-table-set! places (list part side (%port-name port)) (cons count index)))
                          ports
                          (iota (length ports))))
              '(to from)
              (list inputs outputs))
    (set! nodes (cons (list shape text (map label inputs) (map label outputs)) nodes))
    (set! count (+ count 1)))
  (define (no-label port) "")
  (define (edge coupling)
    (let ((from (hash-table-ref places (list (car coupling) 'from (caddr coupling))))
          (to (hash-table-ref places (list (cadr coupling) 'to (cadddr coupling)))))
      (list (car from) (car to) (cons (cdr from) (cdr to)) #f '())))
  (for-each (lambda (coupling)
              (for-each (lambda (key port) (hash-table-update!/default used key (lambda (ports) (cons port ports)) '()))
                        (list (cons (car coupling) 'from) (cons (cadr coupling) 'to))
                        (cddr coupling)))
            couplings)
  (for-each (lambda (port) (add-node! model 'input (list (%port-text port)) '() (list port) no-label))
            (ports-of model 'from (send model get-inports)))
  (for-each (lambda (child)
              (add-node! child (if (%is-a? child atomic-models) 'atomic 'coupled) (list (%shown (%model-name child)))
                         (ports-of child 'to (send child get-inports)) (ports-of child 'from (send child get-outports))
                         %port-text))
            children)
  (for-each (lambda (port) (add-node! model 'output (list (%port-text port)) (list port) '() no-label))
            (ports-of model 'to (send model get-outports)))
  (list (%shown (%model-name model))
        (append notes (%unless-null (%priority model) (format #f "priority: ~a" (map %model-name (%priority model)))))
        (reverse nodes)
        (map edge couplings)))

(define %most-members-drawn 32)
;; More cells would be folded into rows that are not those of their space.
(define %most-cells-drawn 12)

;; A small kernel model is drawn member by member. Of a large one, the rule is told.
(define (%drawn-by-members? model)
  (<= (%child-count model) (if (%is-a? model cellular-models) %most-cells-drawn %most-members-drawn)))

(define (%kernel-notes model) (list (format #f "~a, ~a members" (class-of-object model) (%member-count model))))

(define (%kernel-picture model)
  (define (box shape text) (list shape (list text) '() '()))
  (let ((count (%member-count model))
        (rule (cdr (string-split (string-trim (with-output-to-string (lambda () (send model print-graph)))) #\newline))))
    (if (%drawn-by-members? model)
        (%coupled-picture model (delete #f (cons (%controller model) (%members model))) (%spelled-out-couplings model)
                          (%kernel-notes model))
        (list (%shown (%model-name model)) rule
              (cons (box 'coupled (format #f "~a copies of ~a" count (class-of-object (send model get-init-cell))))
                    (if (%controller model) (list (box 'atomic (%shown (%model-name (%controller model))))) '()))
              '()))))

(define (%spelled-out-couplings model)
  (define (named name) (if (eq? name (%model-name model)) model (%child-named model name)))
  (append-map (lambda (entry)
                (map (lambda (ports) (list (named (car entry)) (named (cadr entry)) (car ports) (cdr ports))) (caddr entry)))
              (send model get-coupling)))

;; For a replay: with all the children and couplings that the run has seen, and then the other couplings of a kernel
;; model's rule. It is #f for a kernel model that is not drawn member by member.
(define (%picture-of-run model children couplings)
  (define (is-new? coupling)
    (and (memq (car coupling) children) (memq (cadr coupling) children) (not (member coupling couplings))))
  (cond ((not (%is-a? model kernel-models)) (%coupled-picture model children couplings '()))
        ((%drawn-by-members? model)
         (%coupled-picture model children (append couplings (filter is-new? (%spelled-out-couplings model)))
                           (%kernel-notes model)))
        (else #f)))

;; A forward model has a line for each rule.
(define (%variable-lines model variable)
  (let ((value (%state-variable model variable)))
    (if (and (%rule-model? model) (pair? value) (list? value) (every activity? value))
        (map (lambda (rule)
               (format #f "~a: if ~a then ~a" variable
                       (%code-text (activity-condition rule)) (%code-text (activity-action rule))))
             value)
        (list (format #f "~a = ~a" variable (%brief value))))))

(define (%variable-notes model variables)
  (append-map (lambda (variable) (%variable-lines model variable)) variables))

(define %most-parameters-drawn 20)

(define (%fmu-notes model)
  (let* ((fmu (%fmu-of model))
         (parameters (filter-map %signal-field (%signals-with 'parameter (%fmu-signals fmu))))
         (drawn (min (length parameters) %most-parameters-drawn)))
    (append (list (format #f "an FMI unit, with steps of ~a" (%fmu-step fmu)))
            (%variable-notes model (take parameters drawn))
            (%unless-null (drop parameters drawn) (format #f "and ~a more" (- (length parameters) drawn))))))

(define (%atomic-picture model notes)
  (list (%shown (%model-name model))
        notes
        (list (list 'atomic (list (%shown (%model-name model)))
                    (map %port-text (or (send model get-inports) '())) (map %port-text (or (send model get-outports) '()))))
        '()))

;;;; Phase diagrams, in Song's notation

(define (%guard-text clause)
  (let ((guard (%part clause 'guard)))
    (cond ((not guard) '())
          ((pair? guard) (list (string-append "@ " (%code-text (cadr guard)))))
          (else '("@ else")))))

(define (%output-text output)
  (format #f "~a!~a" (cadr output) (string-join (map %code-text (cddr output)))))

(define (%action-text action)
  (cond ((not (list? action)) (%code-text action))
        ((and (eq? (%keyword-of action) 'set!) (= (length action) 3))
         (format #f "~a := ~a" (%code-text (cadr action)) (%code-text (caddr action))))
        ((and (eq? (%keyword-of action) 'output) (pair? (cdr action))) (%output-text action))
        (else (%code-text action))))

(define (%hold-text hold)
  (string-join (cons* (if (%hold-until? hold) "until" "ta =") (%code-text (%part hold 'time)) (%guard-text hold))))

(define (%edge-text event clause)
  (let ((actions (%part clause 'actions)))
    (append (list (string-join (append event (%guard-text clause))))
            (map (lambda (action) (string-append "/ " (%action-text action))) actions)
            (if (%part clause 'target) '() '("(continue)")))))

(define (%input-text clause)
  (let ((variable (%part clause 'variable)))
    (%edge-text (list (format #f "~a?~a" (%part clause 'port) (or variable ""))) clause)))

(define (%timeout-text clause)
  (%edge-text (map %output-text (%part clause 'outputs)) clause))

(define (%crossing-text clause)
  (%edge-text (list "when" (%code-text (%part clause 'test))) clause))

(define (%rate-text rate)
  (format #f "~a~a′ = ~a" (%part rate 'variable) (if (%part rate 'index) (format #f "[~a]" (%part rate 'index)) "")
          (%code-text (%part rate 'expression))))

(define (%publication-text publication)
  (format #f "~a!~a at each change of ~a"
          (%part publication 'port) (%part publication 'variable) (%code-text (%part publication 'quantum))))

;; The ports and the variables.
(define (%declaration-notes diagram)
  (define (ports side heading)
    (%unless-null (%part diagram side) (string-append heading (string-join (map %port-text (%part diagram side)) ", "))))
  (append (ports 'inports "in: ") (ports 'outports "out: ")
          (map (lambda (variable)
                 (format #f "~a~a = ~a" (if (memq (car variable) (%optional-part diagram 'continuous)) "continuous " "")
                         (%port-text (cons (car variable) (cddr variable))) (%code-text (cadr variable))))
               (%part diagram 'variables))))

(define (%diagram-picture model)
  (let* ((diagram (send model get-diagram))
         (drawn (%innermost-phases diagram))
         (indices (%index-table (map (lambda (phase) (%part phase 'name)) drawn))))
    (define (node phase)
      (let ((line (reverse (%phase-lineage diagram phase)))
            (holds (%holds-in diagram phase)))
        (list (if (eq? phase (car drawn)) 'first-phase 'phase)
              (append (list (string-join (map (lambda (phase) (%shown (%part phase 'name))) line) " / "))
                      (map %rate-text (%rates-in diagram phase))
                      (if (and (null? holds) (null? (%crossings-in diagram phase))) '("ta = ∞") '())
                      (map %hold-text holds)
                      (map (lambda (invariant) (format #f "[~a]" (%code-text (%part invariant 'test))))
                           (%invariants-in diagram phase)))
              '() '() (%part phase 'name))))
    (define (index phase) (hash-table-ref indices (%part phase 'name)))
    (define (edges phase)
      (define (edge timeout? text)
        (lambda (clause)
          (list (index phase) (index (%phase-after diagram phase clause)) #f timeout? (remove string-null? (text clause)))))
      (append (map (edge #f %input-text) (%all-inputs-in diagram phase))
              (map (edge #t %timeout-text) (%timeouts-in diagram phase))
              (map (edge #t %crossing-text) (concatenate (%crossings-in diagram phase)))))
    (list (%shown (%model-name model))
          (append (%declaration-notes diagram)
                  (map %publication-text (%optional-part diagram 'publications))
                  (map (lambda (action) (string-append "initially " (%action-text action)))
                       (%optional-part diagram 'initially)))
          (map node drawn)
          (append-map edges drawn))))

(define (%state-graph-picture graph)
  (define (node state)
    (list (if (zero? (car state)) 'first-phase 'phase)
          (append (list (%shown (cadr state)) (format #f "ta = ~a" (if (eq? (caddr state) 'inf) "∞" (caddr state))))
                  (map (lambda (variable) (format #f "~a = ~a" (car variable) (%brief (cadr variable)))) (cadddr state)))
          '() '()))
  (define (edge edge)
    (let ((event (caddr edge)))
      (list (car edge) (cadr edge) #f (eq? (car event) 'timeout)
            (if (eq? (car event) 'timeout)
                (map %code-text (cdr event))
                (list (format #f "~a?~a" (cadr event) (string-join (map %brief (delete '() (cddr event))))))))))
  (list (%shown (%part (cdr graph) 'name))
        (if (%part (cdr graph) 'complete) '() '("only the first states"))
        (map node (%part (cdr graph) 'states))
        (map edge (%part (cdr graph) 'edges))))

;;;; Entity structures

;; A name that occurs again is the same node, so what lies below it is drawn once.
(define (%structure-picture en)
  (define drawn (make-hash-table eq?))
  (define items '())
  (let add ((item (%ses-root en)) (depth 0))
    (let ((again? (and (hash-table-exists? drawn (%item-name item)) (not (%item-leaf? item)))))
      (hash-table-set! drawn (%item-name item) #t)
      (set! items (cons (list depth (cond ((%item-multiple? item) 3) ((%item-specialization? item) 2) (else 1))
                              (%item-entity? item)
                              (cons (%shown (%item-name item)) (if again? '("(as elsewhere)") (%item-remarks item))))
                        items))
      (unless again?
        (for-each (lambda (child) (add child (+ depth 1))) (%ses-children en item)))))
  (list (%shown (%ses-name en)) (map %code-text (%ses-constraints en)) (reverse items) #f))

(define (%item-remarks item)
  (append (map (lambda (attribute) (format #f "~~~a~a" (car attribute) (if (null? (cadr attribute)) "" (format #f " = ~a" (%value-text (cadr attribute))))))
               (%item-attributes item))
          (if (%item-model-name item) (list (format #f "model ~a" (%item-model-name item))) '())
          (%unless-null (%item-coupling-types item) (string-join (map %shown (%item-coupling-types item)) " or "))
          (%unless-null (%item-counts item) (string-append "× " (string-join (map %shown (%item-counts item)) " or ")))))

(define (%value-text value)
  (cond ((%one-of? value) (string-join (map %brief (%options-of value)) " or "))
        ((%computed? value) (%brief (%formula-of value)))
        (else (%brief value))))

;; What a name on the command line stands for, or #f: a variable, a model's path, or a structure, perhaps of the base.
(define (%thing-to-draw name)
  (or (%user-value name #f)
      (name->entity name)
      (let ((full-name (%full-ses-name 'draw name)))
        (and (or (%ses-in-memory full-name) (file-exists? (%ses-path full-name))) (%ses-named 'draw name)))))
