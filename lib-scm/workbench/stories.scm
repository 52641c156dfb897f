;;; The story of a process, for its picture

;; A story is a line for each step, in the order of the text. A step is what waits, what others can notice, or what leads
;; to another process. The forms that decide on steps or repeat them head these, and all other code is left out.

(define %step-keywords '(wait wait-until wait-for seize release put get spawn join interrupt set-capacity!))

;; The library's own names lose their %.
(define (%story-text . forms)
  (define (plain form)
    (cond ((pair? form) (cons (plain (car form)) (plain (cdr form))))
          ((and (symbol? form) (string-prefix? "%" (symbol->string form)))
           (string->symbol (string-drop (symbol->string form) 1)))
          (else form)))
  (string-join (map %code-text (plain forms))))

(define (%headed heading lines)
  (cons heading (map (lambda (line) (string-append "│ " line)) lines)))

(define (%headed-if-any heading lines) (if (null? lines) '() (%headed heading lines)))

;; Each branch is (heading . lines). An empty one stays if a later one has steps, as it tells when that is taken.
(define (%branch-lines branches)
  (append-map (lambda (branch) (%headed (car branch) (cdr branch)))
              (reverse (drop-while (lambda (branch) (null? (cdr branch))) (reverse branches)))))

(define (%story definition forms)
  (define variables (map %keyword-of (%part definition 'variables)))
  ;; A call of one of the `callees` is a step. A call of one of the `procedures` has the steps of its body.
  (define (lines-of forms callees procedures)
    (define (all forms) (if (list? forms) (append-map one forms) '()))
    (define (clause-branch heading clause)
      (cond ((not (pair? clause)) '(""))
            ((eq? (car clause) 'else) (cons "else" (all (cdr clause))))
            (else (cons (string-append heading " " (%story-text (car clause))) (all (cdr clause))))))
    (define (scope heading body)
      (let ((ending (and (pair? body) (memq (%keyword-of (last body)) '(else interrupted)) (last body))))
        (append (%headed heading (all (if ending (drop-right body 1) body)))
                (cond ((not ending) '())
                      ((eq? (car ending) 'else) (%headed-if-any "else" (all (cdr ending))))
                      (else (%headed-if-any "interrupted" (all (cddr ending))))))))
    (define (one form)
      (let* ((keyword (and (list? form) (%keyword-of form)))
             (procedure (find (lambda (it) (eq? (%keyword-of (cadr it)) keyword)) procedures)))
        (cond ((memq keyword %step-keywords) (list (apply %story-text form)))
              ((memq keyword callees) (list (apply %story-text 'call form)))
              (procedure (append (all (cdr form)) (lines-of (cddr procedure) callees (delete procedure procedures))))
              ((and keyword (pair? (cdr form))) (compound keyword form (cadr form) (cddr form)))
              (else (all form)))))
    (define (compound keyword form operand body)
      (case keyword
        ((quote quasiquote) '())
        (output (list (%action-text form)))
        (set! (if (memq operand variables) (list (%action-text form)) (all body)))
        (using (scope (apply %story-text 'using (if (list? operand) operand (list operand))) body))
        (within (scope (%story-text 'within operand) body))
        (interruptible (scope "interruptible" (cdr form)))
        (if (let ((branches (%branch-lines (map cons (list (%story-text 'if operand) "else") (map one body)))))
              (if (null? branches) (one operand) branches)))
        ((when unless)
         (let ((lines (all body))) (if (null? lines) (one operand) (%headed (%story-text keyword operand) lines))))
        ((and or)
         (append (one operand) (%headed-if-any (%story-text (if (eq? keyword 'and) 'when 'unless) operand) (all body))))
        (cond (let* ((others (map (lambda (it) (clause-branch "else if" it)) body))
                     (branches (%branch-lines (cons (clause-branch "if" operand) others))))
                (if (null? branches) (all (map car (filter pair? (cdr form)))) branches)))
        (case (let ((branches (%branch-lines (map (lambda (it) (clause-branch "if" it)) body))))
                (if (null? branches) (one operand) (%headed (%story-text 'case operand) branches))))
        (do (%headed-if-any "repeat" (all (cdr form))))
        (for-each (append (all body) (%headed-if-any "for each" (one operand))))
        (let (let ((lines (all (cdr form))))
               (if (and (symbol? operand) (pair? lines))
                   (%headed (%story-text 'loop operand) (lines-of body (cons operand callees) procedures))
                   lines)))
        (else (all form))))
    (all forms))
  (lines-of forms
            (%process-names definition)
            (%strip (%part definition 'procedures))))
