;;; The code for the outputs among the actions

;; output-steps.scm explains the steps that this code takes. A diagram with no such output has none of it.

;; The forms, in which each output puts its value into the outbox.
(define (%action-code diagram forms)
  (define outputs (%optional-part diagram 'output-actions))
  (define (output-code output)
    (let ((port (%strip (cadr output)))
          (outbox (%field '%outbox)))
      (%code (let ((value ,(if (pair? (cddr output)) (rewrite (caddr output)) (%code '()))))
               ,@(%type-check "output port" port (%declared-type diagram 'outports port))
               (set! ,outbox (cons (cons ',port value) ,outbox))))))
  ;; A form with no output within stays the very same, with the positions of its parts.
  (define (rewrite form)
    (cond ((memq form outputs)
           (%at form (if (assq 'is-for-rates diagram) (%code (%refuse-in-rate "an output")) (output-code form))))
          ((or (not (list? form)) (eq? (%keyword-of form) 'quote)) form)
          (else (let ((parts (map rewrite form)))
                  (if (every eq? parts form) form (%at form parts))))))
  (if (null? outputs) forms (map rewrite forms)))

(define (%suspend-code) (%code (if (pair? ,(%field '%outbox)) (%suspend-hold! s))))

(define (%external-with-steps diagram)
  (if (%has-output-actions? diagram)
      (%code (begin (if (pair? ,(%field '%held)) (%resume-hold! s))
                    ,(%external-code diagram)
                    ,(%suspend-code)))
      (%external-code diagram)))

(define (%output-with-steps diagram)
  (if (%has-output-actions? diagram)
      (%code (let ((contents (if (pair? ,(%field '%held)) #f ,(%output-code diagram))))
               (if (pair? ,(%field '%outbox)) (%with-waiting-outputs s contents) contents)))
      (%output-code diagram)))

(define (%internal-with-steps diagram)
  (if (%has-output-actions? diagram)
      (%code (begin (set! ,(%field '%outbox) '())
                    (if (pair? ,(%field '%held)) (%resume-hold! s) ,(%internal-code diagram))
                    ,(%suspend-code)))
      (%internal-code diagram)))
