(define-library (text tally)
  (export make-tally tally! most-common)
  (import (scheme base) (srfi 69) (srfi 95))
  (begin
    (define (make-tally) (make-hash-table string=?))

    (define (tally! tally word)
      (hash-table-update!/default tally word (lambda (count) (+ count 1)) 0))

    ;; Words that are equally common stay in the order of the alphabet.
    (define (most-common tally)
      (sort (sort (hash-table->alist tally) string<? car) > cdr))))
