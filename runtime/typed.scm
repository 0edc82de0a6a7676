;;; What typed programs need beyond Scheme's own procedures.

;; A reference is a vector of one slot.
(define (newref value) (vector value))

(define (deref ref) (vector-ref ref 0))

(define (setref! ref value) (vector-set! ref 0 value) (void))

(define (checked-car items place)
  (if (null? items)
      (fault (string-append place ": an empty list has no head"))
      (car items)))

(define (checked-cdr items place)
  (if (null? items)
      (fault (string-append place ": an empty list has no tail"))
      (cdr items)))

(define (checked-quotient dividend divisor place)
  (if (zero? divisor)
      (fault (string-append place ": division by zero"))
      (quotient dividend divisor)))

(define (checked-modulo dividend divisor place)
  (if (zero? divisor)
      (fault (string-append place ": division by zero"))
      (modulo dividend divisor)))

(define (checked-substring text start end place)
  (if (<= 0 start end (string-length text))
      (substring text start end)
      (fault (string-append place ": there is no substring from "
                            (number->string start) " to " (number->string end)
                            " in a string of length "
                            (number->string (string-length text))))))

(define (compare-strings a b)
  (cond ((string<? a b) -1) ((string=? a b) 0) (else 1)))

(define (fail-at message place) (fault (string-append place ": " message)))

;; A variant is a vector of its constructor's name and its parts. A tuple starts
;; with <>, and a record with the list of its fields' names.
(define (emptytree? tree) (eq? (vector-ref tree 0) 'emptytree))

(define (node-part tree index place)
  (if (emptytree? tree)
      (fault (string-append place ": an empty tree has no parts"))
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
    (cond ((eq? tag '<>) (write-parts "<" '() ", " ">"))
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
