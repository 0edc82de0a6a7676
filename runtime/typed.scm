;;; What typed programs need beyond Scheme's own procedures.

;; A reference is a vector of one slot.
(define (newref value) (vector value))

(define (deref ref) (vector-ref ref 0))

(define (setref! ref value) (vector-set! ref 0 value) (void))

(define (checked-car items place)
  (if (null? items)
      (raise-fault '(Empty) place "an empty list has no head")
      (car items)))

(define (checked-cdr items place)
  (if (null? items)
      (raise-fault '(Empty) place "an empty list has no tail")
      (cdr items)))

(define (checked-quotient dividend divisor place)
  (if (zero? divisor)
      (raise-fault '(DivisionByZero) place "division by zero")
      (quotient dividend divisor)))

(define (checked-modulo dividend divisor place)
  (if (zero? divisor)
      (raise-fault '(DivisionByZero) place "division by zero")
      (modulo dividend divisor)))

(define (checked-substring text start end place)
  (if (<= 0 start end (string-length text))
      (substring text start end)
      (raise-fault '(OutOfRange)
                   place
                   (string-append "there is no substring from "
                                  (number->string start)
                                  " to "
                                  (number->string end)
                                  " in a string of length "
                                  (number->string (string-length text))))))

(define (compare-strings a b)
  (cond ((string<? a b) -1) ((string=? a b) 0) (else 1)))

(define (fail-at message place)
  (raise-fault (list 'Failure message) place message))

;; An exception is a vector of that word, its identity and its parts. A
;; built-in one is known by its name, and any other by a new list of its name
;; and the numbers of its opaque parts.
(define (new-exception name . opaque) (cons name opaque))

(define (exception->string exception) (value->string exception))

;; For a message that Scheme code can read.
(define (without-opaque-parts exception)
  (let ((copy (list->vector (vector->list exception))) (identity (vector-ref exception 1)))
    (for-each (lambda (part) (vector-set! copy (+ part 1) '#(opaque)))
              (if (pair? identity) (cdr identity) '()))
    copy))

(define (raise-fault slots place why)
  (signal-exception (list->vector (cons 'exception slots))
                    (lambda () (string-append place ": " why))))

(define (raise-at exception place)
  (signal-exception exception
    (lambda ()
      (string-append place ": nothing caught " (exception->string exception)))))

;; What the innermost `try` does with an exception and the thunk of its
;; message.
(define current-catcher #f)

(define (signal-exception exception message)
  (if current-catcher (current-catcher exception message) (fault (message))))

;; ARMS gets the exception, and a thunk that passes it on.
(define (try-catching body arms)
  (let ((outer current-catcher))
    ((call-with-escape
      (lambda (leave)
        (set! current-catcher
          (lambda (exception message)
            (set! current-catcher outer)
            (leave (lambda ()
                     (arms exception
                           (lambda ()
                             (signal-exception exception message)))))))
        (let ((result (body)))
          (set! current-catcher outer)
          (lambda () result)))))))

(define (call-with-escape receiver) (call-with-current-continuation receiver))

(define (value->string value)
  (let ((port (open-output-string)))
    (write-value value port)
    (get-output-string port)))

;; A list of the next line of input, or of none.
(define (next-line)
  (let next ((chars '()))
    (let ((char (read-char)))
      (cond ((and (eof-object? char) (null? chars)) '())
            ((not (or (eof-object? char) (char=? char #\newline)))
             (next (cons char chars)))
            ((and (pair? chars) (= (char->integer (car chars)) 13))
             (list (list->string (reverse (cdr chars)))))
            (else (list (list->string (reverse chars))))))))

;; A variant is a vector of its constructor's name and its parts. A tuple
;; starts with <>, and a record with the list of its fields' names.
(define (emptytree? tree) (eq? (vector-ref tree 0) 'emptytree))

(define (node-part tree index place)
  (if (emptytree? tree)
      (raise-fault '(Empty) place "an empty tree has no parts")
      (vector-ref tree index)))

(define (node-data tree place) (node-part tree 1 place))

(define (node-left tree place) (node-part tree 2 place))

(define (node-right tree place) (node-part tree 3 place))

;; Like write, and the same on every host. There is a clause for each type.
(define (write-value value port)
  (cond ((pair? value)
         (let next ((before "(") (rest value))
           (display before port)
           (write-value (car rest) port)
           (cond ((pair? (cdr rest)) (next " " (cdr rest)))
                 ((not (null? (cdr rest)))
                  (display " . " port)
                  (write-value (cdr rest) port))))
         (display ")" port))
        ((procedure? value) (display "#<procedure>" port))
        ((vector? value) (write-vector (vector->list value) port))
        ((string? value) (write-text value port))
        ((eq? value (void)) (display "#<void>" port))
        (else (write value port))))

(define (write-vector slots port)
  (let ((tag (and (pair? slots) (car slots)))
        (write-parts
         (lambda (open labels between close)
           (display open port)
           (let next ((before "") (parts (cdr slots)) (labels labels))
             (cond ((null? parts) (display close port))
                   (else
                    (display before port)
                    (cond ((pair? labels)
                           (display (symbol->string (car labels)) port)
                           (display " = " port)))
                    (write-value (car parts) port)
                    (next between
                          (cdr parts)
                          (if (pair? labels) (cdr labels) labels))))))))
    (cond
      ((eq? tag '<>) (write-parts "<" '() ", " ">"))
      ((eq? tag 'opaque) (display "#<opaque>" port))
      ((eq? tag 'module) (display "#<module>" port))
      ((eq? tag 'exception)
       (write-vector (cons (if (pair? (cadr slots))
                               (caadr slots)
                               (cadr slots))
                           (cddr slots))
                     port))
      ((symbol? tag)
       (write-parts (string-append (symbol->string tag) "(") '() ", " ")"))
      ((or (null? slots) (null? (cdr slots))) (display "#<ref>" port))
      ;; A value of a type that Scheme implements, with its type's arguments.
      ((null? tag) (write-value (cadr slots) port))
      ((and (list? tag) (symbol? (car tag))) (write-parts "{" tag "; " "}"))
      (else (display "#<ref>" port)))))

(define (write-text text port)
  (display "\"" port)
  (for-each (lambda (char)
              (display (case (char->integer char)
                         ((9) "\\t")
                         ((10) "\\n")
                         ((34) "\\\"")
                         ((92) "\\\\")
                         (else char))
                       port))
            (string->list text))
  (display "\"" port))

(define (print-line value) (write value) (newline) (void))

(define (print-value value)
  (cond ((string? value) (display value))
        ((not (eq? value (void))) (write-value value (current-output-port))))
  (newline)
  (void))

(define (print-result value)
  (cond ((string? value) (write-text value (current-output-port)) (newline))
        ((not (eq? value (void))) (print-value value)))
  (void))

;; Each line is a list of a heading, or of a name and its value.
(define (stop-at place . lines)
  (let ((port (current-error-port)))
    (for-each (lambda (line)
                (display (car line) port)
                (for-each (lambda (value)
                            (display " = " port)
                            (write-value value port))
                          (cdr line))
                (newline port))
              lines)
    (fault (string-append place ": stopped at a breakpoint"))))
