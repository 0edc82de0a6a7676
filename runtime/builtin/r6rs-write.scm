;;; R6RS's notation, for `write` and `display`.

(define (r6rs:write x . port) (%print-r6rs x port %write-r6rs-atom))

(define (r6rs:display x . port)
  (if (or (string? x) (char? x))
      (display x (output-or-current port))
      (%print-r6rs x port %display-r6rs-atom)))

(define (%print-r6rs x port print-atom)
  (set! %r6rs-printers (list %write-r6rs-atom %display-r6rs-atom))
  (print-datum x (output-or-current port) print-atom (circles-in x)))

(define (%display-r6rs-atom x port) (display-atom x port))

(define (%write-r6rs-atom x port)
  (cond ((and (char? x) (assv (char->integer x) '((0 . "nul") (11 . "vtab") (12 . "page") (27 . "esc"))))
         => (lambda (named) (display "#\\" port) (display (cdr named) port)))
        ((and (symbol? x) (needs-bars? (symbol->string x)) (not (eq? x (string->symbol ""))))
         (%write-escaped-name (string->list (symbol->string x)) port))
        (else (write-atom x port))))

;; R6RS has no bars. A name that looks like a number has its first character escaped.
(define (%write-escaped-name chars port)
  (define (breaks? char) (or (is-control? char) (char-whitespace? char) (memv char name-breakers)))
  (let next ((chars chars) (is-odd-start (not (r6rs:exists breaks? chars))))
    (when (pair? chars)
      (if (or is-odd-start (breaks? (car chars)))
          (display (string-append "\\x" (r7rs:string-upcase (number->string (char->integer (car chars)) 16)) ";")
                   port)
          (write-char (car chars) port))
      (next (cdr chars) #f))))
