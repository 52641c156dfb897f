;;; Talking to the user

(define (%warn text)
  (%notify (string-append "warning: " text)))

;; Once for each place in the user's code and each start of a message, since its figures may differ every time.
(define (%warn-here message)
  (let ((position (%users-position)))
    (%warn-once (list position (substring message 0 (min 32 (string-length message)))) position message)))

(define (%warn-and-give message result)
  (%warn-here message)
  result)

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
