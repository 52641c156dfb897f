;;; Input and output

;;> Calls the procedure with the port, and then closes that.
(define (call-with-port port procedure)
  (let ((result (procedure port)))
    (close-port port)
    result))

;;> Calls the procedure with a port that reads the file.
(define (call-with-input-file name procedure) (call-with-port (open-input-file name) procedure))

;;> Calls the procedure with a port that writes the file.
(define (call-with-output-file name procedure)
  ;; A jump out may come back, so it leaves the port open, but with all that was written in the file.
  (call-with-port (open-output-file name)
    (lambda (port)
      (dynamic-wind (lambda () #f)
                    (lambda () (procedure port))
                    (lambda () (flush-output port))))))

;;> Calls the procedure with a port that reads the string.
(define (call-with-input-string string procedure) (procedure (open-input-string string)))

;;> What the procedure writes to the port that it is given.
(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (%with-current current thunk)
  (lambda (port) (parameterize ((current port)) (thunk))))

;;> Calls the thunk with the file as the current input.
(define (with-input-from-file name thunk) (call-with-input-file name (%with-current current-input-port thunk)))

;;> Calls the thunk with the string as the current input.
(define (with-input-from-string string thunk) ((%with-current current-input-port thunk) (open-input-string string)))

;;> Calls the thunk with the file as the current output.
(define (with-output-to-file name thunk) (call-with-output-file name (%with-current current-output-port thunk)))

;;> What the thunk prints.
(define (with-output-to-string thunk) (call-with-output-string (%with-current current-output-port thunk)))

;;> The same as `flush-output`.
(define flush-output-port flush-output)

;;> The same as `port?`.
(define textual-port? port?)

;;> The same as `write`.
(define write-simple write)

;;> The same as `display`.
(define princ display)

;;> The same as `write`.
(define prin1 write)

;;> False, since there are no binary ports.
(define (binary-port? value) #f)
