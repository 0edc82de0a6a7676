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
        ((vector? value) (display "#<ref>" port))
        ((eq? value (void)) (display "#<void>" port))
        ((or (number? value) (boolean? value) (null? value)) (write value port))
        (else (write-foreign value port))))

;; An opaque type that Scheme code implements may be any of its values.
(define (write-foreign value port) (write value port))

(define (print-line value) (write value) (newline) (void))

(define (print-value value)
  (if (eq? value (void)) #f (write-value value (current-output-port)))
  (newline)
  (void))

(define (print-result value)
  (if (eq? value (void)) (void) (print-value value)))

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
