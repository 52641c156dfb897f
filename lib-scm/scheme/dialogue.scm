;;; Talking to the user

(define (%warn text)
  (%notify (string-append "warning: " text)))

;; Only the devs command has a terminal to offer; a program that embeds the interpreter does not.
(define (%interactive?)
  (and (not (unbound? %at-terminal?)) (%at-terminal?)))

;; A line that the user types, which Tab completes to one of the choices, or #f at the end of input.
(define (%ask prompt choices)
  (and (%interactive?) (%read-answer prompt choices)))

;; For a message: the first few, between commas.
(define (%in-words things)
  (let ((shown (map %brief (if (> (length things) 30) (append (take things 30) '(...)) things))))
    (if (null? shown) "none" (string-join shown ", "))))
