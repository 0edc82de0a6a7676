(define-library (text split)
  (export words for-each-word)
  (import (scheme base) (scheme char) (srfi 1))
  (begin
    ;; The runs of letters in a text, in lower case.
    (define (words text)
      (let next ((chars (string->list (string-downcase text))))
        (let-values (((word rest) (span char-alphabetic? chars)))
          (cond ((pair? word) (cons (list->string word) (next rest)))
                ((pair? rest) (next (cdr rest)))
                (else '())))))

    (define-syntax for-each-word
      (syntax-rules ()
        ((_ (name text) body ...) (for-each (lambda (name) body ...) (words text)))))))
