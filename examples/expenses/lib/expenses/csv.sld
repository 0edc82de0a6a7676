;;; Reads comma-separated values. A field in double quotes may hold commas, line
;;; ends, and a doubled quote.
(define-library (expenses csv)
  (export csv-rows)
  (import (scheme base) (only (srfi 13) reverse-list->string))
  (begin
    (define (take? port char)
      (and (eqv? (peek-char port) char) (read-char port)))

    (define (read-quoted port chars)
      (let ((char (read-char port)))
        (cond ((eof-object? char) (error "a quote is never closed"))
              ((or (not (char=? char #\")) (take? port #\"))
               (read-quoted port (cons char chars)))
              (else chars))))

    (define (read-row port)
      (let next ((chars '()) (fields '()))
        (define (with-field) (cons (reverse-list->string chars) fields))
        (let ((char (read-char port)))
          (case (if (eof-object? char) #\newline char)
            ((#\newline) (reverse (with-field)))
            ((#\return) (next chars fields))
            ((#\,) (next '() (with-field)))
            ((#\") (next (read-quoted port chars) fields))
            (else (next (cons char chars) fields))))))

    ;; A generator of rows, each a list of strings.
    (define (csv-rows port)
      (lambda ()
        (if (eof-object? (peek-char port)) (eof-object) (read-row port))))))
