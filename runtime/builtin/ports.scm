;;; The built-in engine's ports. A port's fields are its source or sink, whether
;;; it is open, and whether it is binary. A number stands for the console: 0 is
;;; input, 1 output, 2 errors, and 3 collects the message of a call of `error`.
;;; A list holds what is left to read, or what has been written, latest first.

(define (%port brand contents binary?) (%object brand (list contents #t binary?)))

(define (%port-parameter port)
  (lambda new (if (null? new) port (set! port (car new)))))

(define current-input-port (%port-parameter (%port 'input-port 0 #f)))
(define current-output-port (%port-parameter (%port 'output-port 1 #f)))
(define current-error-port (%port-parameter (%port 'output-port 2 #f)))

(define (input-port? x) (%branded? x 'input-port))
(define (output-port? x) (%branded? x 'output-port))
(define (r7rs:port? x) (or (input-port? x) (output-port? x)))
(define (r7rs:binary-port? x) (and (r7rs:port? x) (%field x 2)))
(define (r7rs:textual-port? x) (and (r7rs:port? x) (not (%field x 2))))
(define (is-closed? port) (not (%field port 1)))

;; The console stays open.
(define (%close who brand port)
  (unless (%branded? port brand) (%expected who "another kind of port" port))
  (%set-field! port 1 (number? (%field port 0))))

(define (close-input-port port) (%close 'close-input-port 'input-port port))
(define (close-output-port port) (%close 'close-output-port 'output-port port))

;; `port` is a list of the optional argument, if it was given.
(define (%source who port)
  (let ((port (if (null? port) (current-input-port) (car port))))
    (if (and (input-port? port) (%field port 1))
        port
        (%expected who "an open input port" port))))

(define (%sink who port)
  (let ((port (if (null? port) (current-output-port) (car port))))
    (if (and (output-port? port) (%field port 1))
        port
        (%expected who "an open output port" port))))

(define (%peek port)
  (let ((left (%field port 0)))
    (cond ((pair? left) (car left))
          ((null? left) (r7rs:eof-object))
          (else (%peek-char)))))

(define (%take port)
  (let ((left (%field port 0)))
    (cond ((pair? left) (%set-field! port 0 (cdr left)) (car left))
          ((null? left) (r7rs:eof-object))
          (else (%read-char)))))

(define (%put port text)
  (if (number? (%field port 0))
      (%put-text text (%field port 0))
      (%set-field! port 0 (cons text (%field port 0)))))

(define (read . port)
  (if (number? (%field (%source 'read port) 0)) ((%reader)) (%apply r7rs:read port)))

(define (read-char . port) (%take (%source 'read-char port)))
(define (peek-char . port) (%peek (%source 'peek-char port)))
(define (char-ready? . port) (%source 'char-ready? port) #t)

(define (display x . port) (%print x #f (%sink 'display port)))
(define (write x . port) (%print x #t (%sink 'write port)))
(define (newline . port) (%print #\newline #f (%sink 'newline port)))

(define (write-char c . port)
  (if (char? c)
      (%print c #f (%sink 'write-char port))
      (%expected 'write-char "a character" c)))

(define (r7rs:open-input-string text) (%port 'input-port (string->list text) #f))
(define (r7rs:open-output-string) (%port 'output-port '() #f))
(define (r7rs:get-output-string port) (%apply string-append (reverse (%field port 0))))

(define (%binary who port)
  (if (%field port 2) port (%expected who "a binary port" port)))

(define (r7rs:open-input-bytevector bytes) (%port 'input-port (bytes-as-list bytes '()) #t))
(define (r7rs:open-output-bytevector) (%port 'output-port '() #t))
(define (r7rs:get-output-bytevector port) (%apply r7rs:bytevector (reverse (%field port 0))))
(define (r7rs:read-u8 . port) (%take (%binary 'read-u8 (%source 'read-u8 port))))
(define (r7rs:peek-u8 . port) (%peek (%binary 'peek-u8 (%source 'peek-u8 port))))
(define (r7rs:u8-ready? . port) (%source 'u8-ready? port) #t)
(define (r7rs:write-u8 byte . port) (%put (%binary 'write-u8 (%sink 'write-u8 port)) byte))
(define (r7rs:flush-output-port . port) (%sink 'flush-output-port port) (%flush))

(define (%print x write? port)
  (cond ((pair? x) (%print-items "(" x write? port))
        ((vector? x) (%put port "#") (%print (vector->list x) write? port))
        ((%branded? x 'opaque) (%print-opaque x write? port))
        (else (%put port (%atom->string x write?)))))

(define (%print-items before items write? port)
  (%put port before)
  (%print (car items) write? port)
  (cond ((pair? (cdr items)) (%print-items " " (cdr items) write? port))
        ((null? (cdr items)) (%put port ")"))
        (else (%print-items " . " (list (cdr items)) write? port))))

;; An identifier or a closed form shows as its first field, its name or form.
(define (%print-opaque x write? port)
  (if (and (> (%field-count x) 1) (not (number? (%field x 1))))
      (%print (%field x 1) write? port)
      (%put port (string-append "#<" (symbol->string (%field x 0)) ">"))))

(define %message (%port 'output-port 3 #f))

;; Both (error "message" irritant ...) and (error 'who "message" irritant ...).
(define (error first . rest)
  (cond ((and (symbol? first) (pair? rest) (string? (car rest)))
         (%print first #f %message)
         (%put %message ": ")
         (%raise-error (car rest) (cdr rest)))
        (else (%raise-error first rest))))

(define (%raise-error message irritants)
  (%print message #f %message)
  (%for-each (lambda (irritant) (%put %message " ") (%print irritant #t %message))
             irritants)
  (%raise))
