;;; More on strings

(define (%check-string string who)
  (if (not (string? string)) (error who "expected a string, but got" string)))

(define (%strings->lists strings who)
  (map (lambda (string) (%check-string string who) (string->list string)) strings))

;;> Like `map`, for strings.
(define (string-map procedure string . more)
  (list->string (apply map procedure (%strings->lists (cons string more) 'string-map))))

;;> Like `for-each`, for strings.
(define (string-for-each procedure string . more)
  (apply for-each procedure (%strings->lists (cons string more) 'string-for-each)))

(define (%character-test wanted who)
  (cond ((char? wanted) (lambda (character) (char=? character wanted)))
        ((procedure? wanted) (lambda (character) (holds? wanted character)))
        (else (error who "expected a character or a test of one, but got" wanted))))

;; The first index that passes, going by the step from `index` and stopping short of `end`.
(define (%scan-string string passes? index end step)
  (cond ((= index end) #f)
        ((passes? (string-ref string index)) index)
        (else (%scan-string string passes? (+ index step) end step))))

;;> (string-index string wanted [start [end]])
;;> The index of the first character that is the wanted one, or passes it if it is a test; or `#f`.
(define (string-index string wanted . range)
  (%check-string string 'string-index)
  (let ((start (if (pair? range) (car range) 0))
        (end (if (> (length range) 1) (cadr range) (string-length string))))
    (if (not (<= 0 start end (string-length string))) (error 'string-index "the range does not fit the string:" range))
    (%scan-string string (%character-test wanted 'string-index) start end 1)))

;;> How many characters are the wanted one, or pass it if it is a test.
(define (string-count string wanted)
  (%check-string string 'string-count)
  (count (%character-test wanted 'string-count) (string->list string)))

(define (%trim-string string unwanted left? right? who)
  (%check-string string who)
  (let* ((unwanted? (%character-test (if (pair? unwanted) (car unwanted) char-whitespace?) who))
         (kept? (lambda (character) (not (unwanted? character))))
         (size (string-length string))
         (start (if left? (%scan-string string kept? 0 size 1) 0))
         (last (if right? (%scan-string string kept? (- size 1) -1 -1) (- size 1))))
    (if (and start last) (substring string start (+ last 1)) (make-string 0))))

;;> The string without blanks at either end. A character, or a test of one, says what to drop instead.
(define (string-trim string . unwanted) (%trim-string string unwanted #t #t 'string-trim))

;;> The same as `string-trim`.
(define string-trim-both string-trim)

;;> Like `string-trim`, at the start only.
(define (string-trim-left string . unwanted) (%trim-string string unwanted #t #f 'string-trim-left))

;;> Like `string-trim`, at the end only.
(define (string-trim-right string . unwanted) (%trim-string string unwanted #f #t 'string-trim-right))

;;> The same as `string-pad`.
(define string-pad-left string-pad)

;;> The first characters.
(define (string-take string count) (substring string 0 count))

;;> The string without its first characters.
(define (string-drop string count) (substring string count))

;;> The strings of a list, joined.
(define (string-concatenate strings) (string-join strings ""))
