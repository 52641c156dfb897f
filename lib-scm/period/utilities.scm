;;; More from the original system

;;> (mk-e class name)
;;> (mk-e name)
;;> Short for `mk-ent`, or with a name alone for `make-entstr`.
(define-syntax mk-e
  (%transformer
   (%yielding (lambda (form scope)
                (if (%operand-count? form 1 2)
                    (let ((keyword (%fresh-identifier (if (null? (cddr form)) 'make-entstr 'mk-ent))))
                      (%call-if-defined form (cons keyword (cdr form))))
                    "bad syntax: expected (mk-e class name) or (mk-e name)")))))

;;> Short for `make-pair`.
(define (mk-pr class name) (make-pair class name))

;;> Short for `make-broadcast`.
(define (mk-br member-class) (make-broadcast member-class))

;;> Sends the model `make-new`.
(define (make-copy model new-name) (send model make-new new-name))

;;> The same as `make-new`.
(define-method (models make-copy) (new-name) (send self make-new new-name))

;;> Whether one time is before another. Either may be `inf`.
(define (less-than a b) (< a b))

;;> Whether one time is not after another. Either may be `inf`.
(define (less-than-or-equal a b) (<= a b))

;;> The list with only the first of each set of equal items.
(define (remove-mult items) (delete-duplicates items))

;;> The items of the first list and then those of the second, each once.
(define (union2 items others) (delete-duplicates (append (or items '()) (or others '()))))

;;> The same as `for-each`.
(define mapc for-each)

;;> The same as `cons*`.
(define list* cons*)

;;> The same as `procedure?`.
(define closure? procedure?)

;;> The stream with no items.
(define the-empty-stream '())

;;> Whether the stream has no items.
(define (empty-stream? stream) (null? stream))

;;> The index of the first character from `start` up to `end` that is in the set, a string or one character, or `#f`.
(define (substring-find-next-char-in-set text start end set)
  (let ((wanted (if (char? set) (list set) (string->list set))))
    (string-index text (lambda (character) (memv character wanted)) start end)))

;;> (apply-if test procedure [otherwise])
;;> Calls the procedure with the value of the test if that is true, and else evaluates `otherwise`.
(define-syntax apply-if
  (%transformer
   (%yielding (lambda (form scope)
                (if (%operand-count? form 2 3)
                    (%call-if-defined form (cons (%fresh-identifier '%apply-if) (cdr form)))
                    "bad syntax: expected (apply-if test procedure otherwise)")))))

(define-syntax %apply-if
  (syntax-rules ()
    ((_ test procedure . otherwise) (let ((value test)) (if value (procedure value) . otherwise)))))

;;> (fluid-lambda (name ...) body ...)
;;> A procedure whose parameters are fluid variables.
(define-syntax fluid-lambda
  (%transformer
   (%yielding (lambda (form scope)
                (if (and (%operand-count? form 2 'inf) (list? (cadr form)) (every %identifier? (cadr form)))
                    (cons (%fresh-identifier '%fluid-lambda) (cdr form))
                    "bad syntax: expected (fluid-lambda (name ...) body ...)")))))

(define-syntax %fluid-lambda
  (syntax-rules ()
    ((_ (name ...) . body) (lambda (name ...) (fluid-let ((name name) ...) . body)))))
