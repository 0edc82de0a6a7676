;;; The built-in engine's console. A port holds the number of a stream: 0 is
;;; input, 1 output, 2 errors, and 3 collects the message of a call of `error`.

(define %input (%object 'input-port '(0)))
(define %output (%object 'output-port '(1)))
(define %errors (%object 'output-port '(2)))

(define (current-input-port) %input)
(define (current-output-port) %output)
(define (current-error-port) %errors)

(define (input-port? x) (%branded? x 'input-port))
(define (output-port? x) (%branded? x 'output-port))

;; The console stays open.
(define (close-input-port port) (%check-input 'close-input-port (list port)))
(define (close-output-port port) (%stream 'close-output-port (list port)) (void))

;; `port` is a list of the optional argument, if it was given.
(define (%check-input who port)
  (unless (or (null? port) (input-port? (car port)))
    (%expected who "an input port" (car port))))

(define (%stream who port)
  (cond ((null? port) 1)
        ((output-port? (car port)) (%field (car port) 0))
        (else (%expected who "an output port" (car port)))))

(define (read . port) (%check-input 'read port) ((%reader)))
(define (read-char . port) (%check-input 'read-char port) (%read-char))
(define (peek-char . port) (%check-input 'peek-char port) (%peek-char))
(define (char-ready? . port) (%check-input 'char-ready? port) #t)

(define (display x . port) (%print x %display-atom (%stream 'display port)))
(define (write x . port) (%print x %write-atom (%stream 'write port)))
(define (newline . port) (%display-atom #\newline (%stream 'newline port)))

(define (write-char c . port)
  (if (char? c)
      (%display-atom c (%stream 'write-char port))
      (%expected 'write-char "a character" c)))

(define (%print x print-atom stream)
  (cond ((pair? x) (%print-items "(" x print-atom stream))
        ((vector? x)
         (%display-atom "#" stream)
         (%print (vector->list x) print-atom stream))
        ((%branded? x 'opaque) (%print-opaque x print-atom stream))
        (else (print-atom x stream))))

(define (%print-items before items print-atom stream)
  (%display-atom before stream)
  (%print (car items) print-atom stream)
  (cond ((pair? (cdr items)) (%print-items " " (cdr items) print-atom stream))
        ((null? (cdr items)) (%display-atom ")" stream))
        (else (%print-items " . " (list (cdr items)) print-atom stream))))

;; An identifier or a closed form shows as its first field, its name or form.
(define (%print-opaque x print-atom stream)
  (if (and (> (%field-count x) 1) (not (number? (%field x 1))))
      (%print (%field x 1) print-atom stream)
      (%display-atom (string-append "#<" (symbol->string (%field x 0)) ">") stream)))

;; Both (error "message" irritant ...) and (error 'who "message" irritant ...).
(define (error first . rest)
  (cond ((and (symbol? first) (pair? rest) (string? (car rest)))
         (%display-atom first 3)
         (%display-atom ": " 3)
         (%raise-error (car rest) (cdr rest)))
        (else (%raise-error first rest))))

(define (%raise-error message irritants)
  (%print message %display-atom 3)
  (%for-each (lambda (irritant)
               (%display-atom " " 3)
               (%print irritant %write-atom 3))
             irritants)
  (%raise))
