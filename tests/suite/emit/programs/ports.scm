(define (show value) (write value) (newline))

(call-with-output-file "data.txt" (lambda (port) (display "replaced" port)))
(with-output-to-file "data.txt"
  (lambda () (write '(Mixed "text" #(1 (2)) . #\x)) (write-char #\space) (display "λ")))

(define port (open-input-file "data.txt"))
(define datum (read port))
(show datum)
(set-car! datum 'changed)
(string-set! (cadr datum) 0 #\n)
(vector-set! (caddr datum) 0 (car (vector-ref (caddr datum) 1)))
(show datum)
(read-char port)
(show (char->integer (peek-char port)))
(read-char port)
(show (list (eof-object? (read-char port)) (input-port? port) (output-port? port)))
(close-input-port port)

(let ((port (open-output-file "data.txt")))
  (write 42 port)
  (close-output-port port))
(show (list (with-input-from-file "data.txt" read) (call-with-input-file "data.txt" read)))
(show (eof-object? (read)))
