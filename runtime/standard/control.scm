;;; R7RS's parameters, promises, `guard` and ports, over what every host has.

;; With one argument a parameter takes a new value, as SRFI 39 allows. With two
;; it does one half of that: it converts a value, or holds one as it is.
(define (r7rs:make-parameter value . converter)
  (let* ((convert (argument-or values converter 0)) (value (convert value)))
    (lambda arguments
      (cond ((null? arguments) value)
            ((null? (cdr arguments)) (set! value (convert (car arguments))))
            ((eq? (car arguments) 'convert) (convert (cadr arguments)))
            (else (set! value (cadr arguments)))))))

(define (r7rs:call-with-parameters parameters news thunk)
  (define (has-halves? parameter)
    (and (not (memq parameter
                    (list r7rs:current-input-port r7rs:current-output-port
                          r7rs:current-error-port)))
         (accepts-arguments? parameter 2)))
  (define (converted parameter value)
    (if (has-halves? parameter) (parameter 'convert value) value))
  (define (exchange! parameter value)
    (let ((old (parameter)))
      (if (has-halves? parameter) (parameter 'hold value) (parameter value))
      old))
  (let* ((held (map converted parameters news))
         (swap! (lambda () (set! held (map exchange! parameters held)))))
    (dynamic-wind swap! (lambda () (call-in-new-state thunk)) swap!)))

(define (call-in-new-state thunk) (thunk))

;; A promise holds a cell, which a chain of them comes to share. Its slots are
;; whether it has been forced, and its value or the thunk of its next promise.
(define promise-kind (record-kind 'promise '(cell)))
(define promise-of (record-maker promise-kind '(cell)))
(define promise-cell (record-getter promise-kind 'cell))
(define set-promise-cell! (record-setter promise-kind 'cell))
(define r7rs:promise? (record-tester promise-kind))

(define (r7rs:make-promise x)
  (if (r7rs:promise? x) x (promise-of (vector #t x))))

(define (r7rs:make-lazy-chain thunk) (promise-of (vector #f thunk)))

(define (r7rs:make-lazy thunk)
  (r7rs:make-lazy-chain (lambda () (promise-of (vector #t (thunk))))))

(define (r7rs:force promise)
  (cond ((not (r7rs:promise? promise)) promise)
        ((vector-ref (promise-cell promise) 0)
         (vector-ref (promise-cell promise) 1))
        (else
         (let* ((next ((vector-ref (promise-cell promise) 1)))
                (cell (promise-cell promise)))
           (unless (vector-ref cell 0)
             (vector-set! cell 0 (vector-ref (promise-cell next) 0))
             (vector-set! cell 1 (vector-ref (promise-cell next) 1))
             (set-promise-cell! next cell))
           (r7rs:force promise)))))

;; CLAUSES gets the condition, and a thunk to call if no clause takes it.
(define (r7rs:call-with-guard body clauses)
  ((call/cc
    (lambda (leave)
      (r7rs:with-exception-handler
       (lambda (condition)
         ((call/cc
           (lambda (go-back)
             (let ((pass-on (reraiser go-back condition)))
               (leave (lambda () (clauses condition pass-on))))))))
       (lambda ()
         (call-with-values body
           (lambda results (lambda () (apply values results))))))))))

(define (reraiser go-back condition)
  (lambda () (go-back (lambda () (r7rs:raise-continuable condition)))))

;; Takes a message and irritants, perhaps after the name of the culprit.
(define (r7rs:error* first . more)
  (if (and (symbol? first) (pair? more) (string? (car more)))
      (apply r7rs:error
             (string-append (symbol->string first) ": " (car more))
             (cdr more))
      (apply r7rs:error first more)))

;; What to say of an object that was raised and that nothing caught.
(define (describe-raised raised)
  (let ((port (r7rs:open-output-string)))
    (cond ((r7rs:error-object? raised)
           (r7rs:display (r7rs:error-object-message raised) port)
           (for-each (lambda (irritant)
                       (display " " port)
                       (r7rs:write irritant port))
                     (r7rs:error-object-irritants raised)))
          (else (display "nothing caught the raise of " port)
                (r7rs:write raised port)))
    (r7rs:get-output-string port)))

(define (r7rs:jiffies-per-second) 1000000)

;;; Ports.

(define (r7rs:close-port port)
  (when (input-port? port) (close-input-port port))
  (when (output-port? port) (close-output-port port)))

(define (r7rs:input-port-open? port)
  (and (input-port? port) (not (is-closed? port))))

(define (r7rs:output-port-open? port)
  (and (output-port? port) (not (is-closed? port))))

(define (r7rs:call-with-port port receiver)
  (call-with-values (lambda () (receiver port))
    (lambda results (r7rs:close-port port) (apply values results))))

(define (input-or-current port)
  (if (null? port) (current-input-port) (car port)))

(define (output-or-current port)
  (if (null? port) (current-output-port) (car port)))

;; Where a host shows a port's buffer, it takes a run of characters at once.
(define (buffered-text port taken ends?) #f)

(define (r7rs:read-line . port)
  (define in (input-or-current port))
  (define (ends-line? char)
    (or (eqv? char #\newline) (eqv? (char->integer char) 13)))
  (define (finish text char)
    (when (and (not (eqv? char #\newline)) (eqv? (peek-char in) #\newline))
      (read-char in))
    text)
  (let ((text (buffered-text in 0 ends-line?)))
    (if text
        (finish text (read-char in))
        (let next ((chars '()))
          (let ((char (read-char in)))
            (cond ((eof-object? char)
                   (if (null? chars) char (reversed->string chars)))
                  ((ends-line? char) (finish (reversed->string chars) char))
                  (else (next (cons char chars)))))))))

(define (r7rs:read-string count . port)
  (let ((in (input-or-current port)) (text (r7rs:open-output-string)))
    (let next ((left count))
      (let ((char (and (> left 0) (read-char in))))
        (cond ((char? char) (write-char char text) (next (- left 1)))
              ((and char (= left count)) char)
              (else (r7rs:get-output-string text)))))))

(define (r7rs:read-bytevector count . port)
  (let ((in (argument-or (r7rs:current-input-port) port 0))
        (octets (r7rs:open-output-bytevector)))
    (let next ((left count))
      (let ((byte (and (> left 0) (r7rs:read-u8 in))))
        (cond ((number? byte) (r7rs:write-u8 byte octets) (next (- left 1)))
              ((and byte (= left count)) byte)
              (else (r7rs:get-output-bytevector octets)))))))

(define (r7rs:read-bytevector! target . more)
  (within-range (if (null? more) more (cdr more)) (r7rs:bytevector-length
                                                    target)
    (lambda (start end)
      (let ((octets (r7rs:read-bytevector (- end start)
                                          (argument-or
                                            (r7rs:current-input-port) more
                                            0))))
        (cond ((eof-object? octets) octets)
              (else (r7rs:bytevector-copy! target start octets)
                    (r7rs:bytevector-length octets)))))))

(define (r7rs:write-string text . more)
  (put-text (if (and (string? text) (or (null? more) (null? (cdr more))))
                text
                (apply r7rs:string-copy text
                       (if (null? more) more (cdr more))))
            (output-or-current more)))

(define (put-text text port) (display text port))

(define (r7rs:write-bytevector octets . more)
  (within-range (if (null? more) more (cdr more)) (r7rs:bytevector-length
                                                    octets)
    (lambda (start end)
      (let next ((at start)
                 (port (argument-or (r7rs:current-output-port) more 0)))
        (when (< at end)
          (r7rs:write-u8 (r7rs:bytevector-u8-ref octets at) port)
          (next (+ at 1) port))))))
