;;; The port `lost`.
(load "parts/common.scm")

(define (make-station buffer capacity)
  (define-coupled station
    (outports out lost)
    (components (source batcher 'batches '((a b c d) (e) () (f g h))) (line buffer 'capacity capacity)
                (clerk processor 'service 2))
    (couple (source out) (line in)) (couple (line out) (clerk in)) (couple (clerk out) (line done))
    (couple (clerk out) (station out)) (couple (line lost) (station lost)))
  station)

(for-each (lambda (mode)
            (writeln mode)
            (writeln (outputs-of (make-station fifo-buffer 2) 'mode mode))
            (writeln (outputs-of (make-station lifo-buffer 2) 'mode mode))
            (writeln (outputs-of (make-station fifo-buffer 0) 'mode mode)))
          '(classic parallel))

;; To send a lost job moves the end of no service, not even by a rounding error, and draws no random number.
(define (make-desk source is-coupled)
  (define-coupled desk
    (outports out lost)
    (components source (clerk processor 'service (lambda () (random-exponential 3))))
    (couple (source out) (clerk in)) (couple (clerk out) (desk out)))
  (when is-coupled
    (send desk add-couple (send desk get-child 'clerk) desk 'lost 'lost))
  desk)

(define (compare source . options)
  (let* ((model (make-desk source #t))
         (coupled (apply outputs-of model 'seed 5 options))
         (free (apply outputs-of (make-desk source #f) 'seed 5 options)))
    (writeln "the same services " (equal? (on-port 'out coupled) free)
             ", lost " (length (on-port 'lost coupled)) " of " (send (send model get-child 'clerk) get-sv 'lost))))

(send generator set-pairs `((period ,(lambda () (random-exponential 1))) (limit 2000)))
(compare generator)
(compare generator 'resolution 0.125)
(send batcher set-sv 'batches (make-list 50 '(a b c)))
(compare batcher)
(compare batcher 'mode 'parallel)

;; A member of a kernel model sends lost jobs only if the port leads on.
(send processor set-sv 'service 10)
(make-broadcast (send processor make-class 'clerks))
(send br-clerks make-members 'clerk 2)
(define (make-counter is-coupled)
  (define-coupled counter
    (outports lost)
    (components (source batcher 'batches '((a) (b))) br-clerks)
    (couple (source out) (br-clerks in)))
  (when is-coupled
    (send counter add-couple (send counter get-child 'br-clerks) counter 'lost 'lost))
  counter)
(writeln (outputs-of (make-counter #t)))
(writeln (outputs-of (make-counter #f)))
