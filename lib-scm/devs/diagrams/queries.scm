;;; Questions about a diagram that has been read

(define (%phase-named diagram name)
  (find (lambda (phase) (eq? (%part phase 'name) name)) (%part diagram 'phases)))

;; A model is always in a phase that has no sub-phases.
(define (%innermost-phases diagram)
  (filter (lambda (phase) (eq? (%part phase 'entry) (%part phase 'name))) (%part diagram 'phases)))

;; The phase, and then those around it.
(define (%phase-lineage diagram phase)
  (let ((parent (%part phase 'parent)))
    (cons phase (if parent (%phase-lineage diagram (%phase-named diagram parent)) '()))))

(define (%invariants-in diagram phase)
  (append-map (lambda (phase) (%part phase 'invariants)) (reverse (%phase-lineage diagram phase))))

;; What `own` gives for the phase, or else for the nearest phase around it that has any.
(define (%inherited diagram phase own)
  (or (find pair? (map own (%phase-lineage diagram phase))) '()))

(define (%holds-in diagram phase) (%inherited diagram phase (lambda (phase) (%part phase 'holds))))
(define (%timeouts-in diagram phase) (%inherited diagram phase (lambda (phase) (%part phase 'timeouts))))
(define (%inputs-in diagram phase port) (%inherited diagram phase (lambda (phase) (%own-inputs phase port))))

;; The input edges that apply in the phase: for each port, those of the nearest phase that reads it.
(define (%all-inputs-in diagram phase)
  (filter (lambda (edge) (memq edge (%inputs-in diagram phase (%part edge 'port))))
          (append-map (lambda (phase) (%part phase 'inputs)) (%phase-lineage diagram phase))))

;; The innermost phase that an edge leads to from this one.
(define (%phase-after diagram phase edge)
  (let ((target (if (%part edge 'target) (%phase-named diagram (%part edge 'target)) phase)))
    (%phase-named diagram (%part target 'entry))))

(define (%own-inputs phase port)
  (filter (lambda (edge) (eq? (%part edge 'port) port)) (%part phase 'inputs)))

;; The clauses of all phases under a key, such as `timeouts`.
(define (%all-clauses diagram key)
  (append-map (lambda (phase) (%optional-part phase key)) (%part diagram 'phases)))

;; Every (output port [value]) and (publish port variable quantum) of the diagram.
(define (%all-outputs diagram)
  (append (append-map (lambda (timeout) (%part timeout 'outputs)) (%all-clauses diagram 'timeouts))
          (%optional-part diagram 'output-actions)
          (map (lambda (publication) (%part publication 'clause)) (%optional-part diagram 'publications))))

(define (%output-ports edge) (map (lambda (output) (%strip (cadr output))) (%part edge 'outputs)))

(define (%procedure-names diagram)
  (map (lambda (procedure) (%keyword-of (cadr procedure))) (%optional-part diagram 'procedures)))

;; The forms, and the bodies of the model's procedures that they name, directly or through others.
(define (%with-called-procedures diagram forms)
  (let next ((forms forms) (others (%optional-part diagram 'procedures)))
    (let ((called (find (lambda (procedure) (pair? (%mentions (%keyword-of (cadr procedure)) forms))) others)))
      (if called (next (append forms (cddr called)) (remove (lambda (other) (eq? other called)) others)) forms))))

;; The names of the variables and the procedures.
(define (%own-names diagram)
  (append (map %keyword-of (%part diagram 'variables)) (%procedure-names diagram)))

;; The set! forms of its phases and its procedures.
(define (%assignments-in diagram)
  (%parts-headed 'set! (list (map (lambda (phase) (%part phase 'clause)) (%part diagram 'phases))
                             (%optional-part diagram 'procedures))))
