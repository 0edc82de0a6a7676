;;; For programs on Guile that have inexact numbers.

;; Guile rounds an exact operand first, and a huge or tiny one can then give a
;; NaN.
(define (with-exact-extremes operate)
  (define (sign x)
    (if (and (rational? x) (exact? x) (not (zero? x)))
        (if (negative? x) -1 1)
        x))
  (define (combine a b)
    (let ((result (operate a b)))
      (if (= result result) result (operate (sign a) (sign b)))))
  (case-lambda
    ((a b) (combine a b))
    ((a b c . more)
     (apply (with-exact-extremes operate) (combine a b) c more))
    (fewer (apply operate fewer))))

(define * (with-exact-extremes (@ (guile) *)))

(define / (with-exact-extremes (@ (guile) /)))
