;; Arithmetic at the edges of 32 and 64 bits, on ratios, and on floating point.
(define (show . items) (write items) (newline))

(define edges
  '(0 1 -1 7 -7 2147483647 -2147483648 4294967296 9223372036854775807
    -9223372036854775808 9223372036854775808 -100000000000000000000001))
(define ratios '(1/2 -7/2 5/2 2147483648/3 -1/9223372036854775808))
(define reals '(.5 -2.5 3. 1e10 1.25e-7))

(define (each-pair as bs visit)
  (for-each (lambda (a) (for-each (lambda (b) (visit a b)) bs)) as))

(each-pair edges edges
  (lambda (a b)
    (show (gcd a b) (lcm a b) (eqv? a b))
    (if (not (zero? b)) (show (quotient a b) (remainder a b) (modulo a b)))))

(each-pair (append edges ratios) (append edges ratios)
  (lambda (a b)
    (show (+ a b) (- a b) (* a b) (< a b) (= a b) (>= a b) (max a b) (min a b))
    (if (not (zero? b)) (show (/ a b) (integer? (/ a b))))))

(each-pair reals (append '(0 3 -7 1/2) reals)
  (lambda (a b) (show (+ a b) (- b a) (* a b) (< a b) (= b a) (eqv? a b) (max a b)
                      ;; Chez 9 and 10 differ on whether this zero is exact.
                      (if (eqv? b 0) (zero? (/ b a)) (/ b a)))))

(for-each (lambda (n)
            (show (- n) (abs n) (floor n) (ceiling n) (round n) (truncate n)
                  (numerator n) (denominator n) (exact->inexact n) (inexact->exact n)
                  (exact? n) (integer? n) (rational? n) (positive? n) (expt n 3)
                  (string->number (number->string n))))
          (append edges ratios reals))

(show (expt 2 100) (expt 2 -3) (expt -2/3 5) (expt 2. .5) (expt 0 0) (expt -1 (expt 10 30)))
(show (sqrt 16) (sqrt 1/4) (sqrt 2) (sqrt (expt 10 40)) (exp 0) (exp 1) (log 1) (atan 1 1))
(show (round (log (expt 10 400))) (sin 0) (cos 0) (acos -1) (atan 0 1) (angle -1))
(show (= 9007199254740993 9007199254740992.) (< 9007199254740992. 9007199254740993))
(show (/ 1. 0.) (/ -1. 0.) (- 0.) (integer? (/ 1. 0.)) (eqv? 0. (- 0.)) (eqv? 2 2.))
(show 1e9 1e21 .001 .0001 123456.789 (quotient 7. 2) (modulo -7 2.) (odd? 3.))
(show (number->string 10 2) (number->string -9/8 8) (string->number "ff" 16)
      (string->number "1e2") (string->number "#b101") (string->number "6/4")
      (string->number "abc") (string->number "1 2") (string->number ""))
(show (rationalize 3/10 1/10) (rationalize .3 1/10) (+) (*) (gcd) (lcm) (/ 4) (< 1 2 2))
