;;; Amounts are exact, so no penny is lost to rounding.
(define-library (expenses money)
  (export string->money money->string)
  (import (scheme base) (srfi 13))
  (begin
    (define (string->money text)
      (let ((amount (string->number (string-append "#e" (string-trim-both text)))))
        (if (real? amount) amount (error "this is no amount:" text))))

    (define (money->string amount)
      (let-values (((pounds pence) (truncate/ (round (* (abs amount) 100)) 100)))
        (string-append (if (negative? amount) "-" "")
                       (number->string pounds)
                       "."
                       (string-pad (number->string pence) 2 #\0))))))
