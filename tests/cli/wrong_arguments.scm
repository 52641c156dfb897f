;;; Calls procedures and methods with all sorts of arguments. Each call may fail, but only with an error.

(define-structure job size)
(define-class box (instvars item))

(define (atomic) (let ((m (make-model atomic-models 'part))) (send m set-sv 'sigma 1) m))
(define (digraph) (let ((d (make-model digraph-models 'whole))) (send d specify-children (list (atomic))) d))
(define (kernel make fill . arguments)
  (let ((k (make (send (atomic) make-class 'parts)))) (apply fill k arguments) k))
(define (network)
  (let ((n (make-model network-models 'net))) (send n set-executive (make-model executive-models 'boss)) n))
(define-atomic diagram (inports (in integer)) (phase idle (on in (goto idle))))
(define (structure) (let ((en (make-entstr 'farm))) (add-item en asp 'dec) (set-current-item en 'dec) (add-item en ent 'part) en))

(define receivers
  (list atomic digraph network (lambda () (send diagram copy 'diagram2))
        (lambda () (car (send (network) get-children)))
        (lambda () (make-model parallel-models 'bagged))
        (lambda () (make-root (digraph)))
        (lambda () (make-instance root-co-ordinators 'name 'idle))
        (lambda () (send (digraph) get-processor))
        (lambda () (kernel make-broadcast (lambda (k) (send k make-members 'm 2))))
        (lambda () (kernel make-hypercube (lambda (k) (send k make-members 'm 2))))
        (lambda () (kernel make-cellular (lambda (k) (send k make-init-active-cells 'm '((0 1) (0 1))))))
        (lambda () (kernel make-cellular values))
        (lambda () (kernel make-tree (lambda (k) (send k make-members 'm 1 2))))
        (lambda () (kernel make-controlled (lambda (k) (send k set-controller (atomic)) (send k make-members 'm 2))))
        (lambda () (make-model forward-models 'ruled))
        (lambda () (make-model table-models 'tabled))))

;; Each makes a new value, since a call may spoil it.
(define makers
  (append (map (lambda (value) (lambda () value))
               (list 0 1 -1 3 2.5 +nan.0 'inf (expt 10 30) (- (expt 2 62)) #f '() 'part 'phase #\a car box (lambda any 1)))
          (list (lambda () (string #\a #\b)) string (lambda () (list 1 2)) (lambda () (cons 'a 'b))
                (lambda () (list (list 0 1) (list 'a 2))) (lambda () (vector 1 2)) make-queue make-hash-table make-job make-level
                (lambda () (open-input-string "(a")) open-output-string (lambda () (make-instance box))
                structure atomic digraph (lambda () (make-root (atomic))))))

(define calls 0)
(define verbose? (parameter 'verbose #f))

(define (try label call chosen)
  (let ((arguments (map (lambda (make) (make)) chosen)))
    (when verbose? (format (current-error-port) "~s ~s~%" label arguments))
    (set! calls (+ calls 1))
    (guard (problem (#t #f))
      (with-output-to-string (lambda () (write (apply call arguments)))))))

;; No arguments, each single one, and a sample of longer lists.
(define (try-all label call)
  (try label call '())
  (for-each (lambda (make) (try label call (list make))) makers)
  (do ((round 0 (+ round 1))) ((= round (parameter 'rounds 30)))
    (try label call (list-tabulate (random-choice '(2 2 2 3 3 4 5)) (lambda (i) (random-choice makers))))))

;; The names are looked up first, since a call may define others.
(define procedures
  (filter-map (lambda (name)
                (let ((value (guard (problem (#t #f)) (eval name))))
                  (and (procedure? value) (cons name value))))
              (call-with-input-file "names" read)))
(for-each (lambda (entry) (try-all (car entry) (cdr entry))) procedures)

(for-each (lambda (make)
            (for-each (lambda (selector)
                        (try-all (list (class-of-object (make)) selector)
                                 (eval `(lambda arguments
                                          (let ((receiver (,make)))
                                            (case (length arguments)
                                              ,@(map (lambda (count)
                                                       `((,count) (send receiver ,selector
                                                                        ,@(map (lambda (i) `(list-ref arguments ,i)) (iota count)))))
                                                     (iota 6))))))))
                      (all-methods (name->class (class-of-object (make))))))
          receivers)

(writeln (length procedures) " " calls)
