;;; SRFI 48: intermediate format strings.
(define-library (srfi 48)
  (export format)
  (import (scheme base) (scheme char) (scheme complex) (scheme write))
  (begin
    (define help
      "(format [port] template argument ...), where the port is #t, #f or an output port
~a display    ~s write      ~w write, with labels for what is shared    ~y write, and a newline
~d decimal    ~x hexadecimal    ~o octal    ~b binary    ~c a character
~w,dF a number or a string, in w columns, with d digits after the point
~? or ~k a template and the list of its arguments
~% newline    ~& newline, unless one was just written    ~t tab    ~_ space    ~~ tilde    ~h this text
")

    (define (format first . more)
      (cond ((string? first) (fill first more #f))
            ((not first) (fill (car more) (cdr more) #f))
            (else (write-string (fill (car more) (cdr more) #f)
                                (if (eq? first #t) (current-output-port) first)))))

    (define (shown show x)
      (let ((port (open-output-string))) (show x port) (get-output-string port)))

    ;; STARTS-LINE? says whether a newline has just been written, perhaps by an outer template.
    (define (fill template arguments starts-line?)
      (define port (open-output-string))
      (define (say text)
        (unless (string=? text "")
          (set! starts-line? (eqv? (string-ref text (- (string-length text) 1)) #\newline)))
        (write-string text port))
      (define (take!)
        (when (null? arguments) (error "format: there are too few arguments for" template))
        (let ((argument (car arguments))) (set! arguments (cdr arguments)) argument))
      ;; NUMBERS has the digits after a comma first, and the width last.
      (define (directive chars numbers)
        (when (null? chars) (error "format: a directive is cut short in" template))
        (let ((char (char-downcase (car chars))))
          (cond ((digit-value char)
                 => (lambda (digit) (directive (cdr chars) (cons (+ (* 10 (car numbers)) digit) (cdr numbers)))))
                ((eqv? char #\,) (directive (cdr chars) (cons 0 numbers)))
                (else (say (text-for char numbers)) (cdr chars)))))
      (define (text-for char numbers)
        (case char
          ((#\a) (shown display (take!)))
          ((#\s) (shown write (take!)))
          ((#\w) (shown write-shared (take!)))
          ((#\y) (string-append (shown write (take!)) "\n"))
          ((#\d) (number->string (take!) 10))
          ((#\x) (number->string (take!) 16))
          ((#\o) (number->string (take!) 8))
          ((#\b) (number->string (take!) 2))
          ((#\c) (string (take!)))
          ((#\f) (apply fixed (take!) (reverse numbers)))
          ((#\? #\k) (let* ((inner (take!)) (its-own (take!))) (fill inner its-own starts-line?)))
          ((#\%) "\n")
          ((#\&) (if starts-line? "" "\n"))
          ((#\t) "\t")
          ((#\_) " ")
          ((#\~) "~")
          ((#\h) help)
          (else (error "format: there is no directive" char))))
      (let next ((chars (string->list template)))
        (cond ((pair? chars)
               (if (eqv? (car chars) #\~)
                   (next (directive (cdr chars) '(0)))
                   (begin (say (string (car chars))) (next (cdr chars)))))
              ((pair? arguments) (error "format: there are too many arguments for" template))
              (else (get-output-string port)))))

    (define (padded text width fill)
      (string-append (make-string (max 0 (- width (string-length text))) fill) text))

    (define (fixed x width . digits)
      (padded (cond ((string? x) x)
                    ((null? digits) (number->string x))
                    ((real? x) (decimal x (car digits)))
                    (else (string-append (decimal (real-part x) (car digits))
                                         (if (negative? (imag-part x)) "" "+")
                                         (decimal (imag-part x) (car digits))
                                         "i")))
              width
              #\space))

    ;; It rounds the shortest numeral of a float, which is what the program's author sees.
    (define (decimal x digits)
      (cond ((not (rational? x)) (number->string x))
            ((>= (abs x) 1e21)
             (let ((exponent (- (string-length (number->string (exact (floor (abs x))))) 1)))
               (string-append (decimal (/ (exact x) (expt 10 exponent)) digits) "e" (number->string exponent))))
            (else
             (let* ((size (string->number (string-append "#e" (number->string (abs x)))))
                    (text (padded (number->string (round (* size (expt 10 digits)))) (+ digits 1) #\0))
                    (point (- (string-length text) digits)))
               (string-append (if (or (negative? x) (eqv? x -0.0)) "-" "")
                              (string-copy text 0 point) "." (string-copy text point))))))))
