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

;; Guile refuses an exponent that no double has.
(define (string->number text . radix)
  (define (parse text) (apply (@ (guile) string->number) text radix))
  (define (scaled at)
    (let* ((digits (parse (substring text 0 at)))
           (power (parse (substring text (+ at 1))))
           (is-exact (string-prefix-ci? "#e" text)))
      (and (rational? digits)
           (exact-integer? power)
           (let ((exact (or (parse (string-append "#e" (substring text 0 at)))
                            (inexact->exact digits)))
                 (bound (if is-exact (abs power) (+ 400 (string-length text)))))
             ((if is-exact values exact->inexact)
              (if (zero? exact)
                  digits
                  (* exact (expt 10 (max (- bound) (min power bound))))))))))
  (catch 'out-of-range
    (lambda () (parse text))
    (lambda failure
      (let ((at (string-rindex text (string->char-set "eEsSfFdDlL"))))
        (if at (scaled at) (apply throw failure))))))
