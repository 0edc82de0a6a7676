;;; R6RS's arithmetic.

(define (r6rs:div x y) (if (> y 0) (floor (/ x y)) (ceiling (/ x y))))
(define (r6rs:mod x y) (- x (* y (r6rs:div x y))))
(define (r6rs:div-and-mod x y) (values (r6rs:div x y) (r6rs:mod x y)))
(define (r6rs:div0 x y) (r6rs:div (+ x (abs (/ y 2))) y))
(define (r6rs:mod0 x y) (- x (* y (r6rs:div0 x y))))
(define (r6rs:div0-and-mod0 x y) (values (r6rs:div0 x y) (r6rs:mod0 x y)))

(define (r6rs:number->string z . options) (r7rs:number->string z (argument-or 10 options 0)))

(define (r6rs:real-valued? x) (and (number? x) (zero? (imag-part x))))
(define (r6rs:rational-valued? x) (and (r6rs:real-valued? x) (rational? (real-part x))))
(define (r6rs:integer-valued? x) (and (r6rs:real-valued? x) (integer? (real-part x))))

(define (r6rs:bitwise-not n) (- -1 n))
(define (r6rs:bitwise-arithmetic-shift n count) (r7rs:arithmetic-shift n count))
(define (r6rs:bitwise-arithmetic-shift-left n count) (r7rs:arithmetic-shift n count))
(define (r6rs:bitwise-arithmetic-shift-right n count) (r7rs:arithmetic-shift n (- count)))

(define (r6rs:bitwise-if mask ones zeros)
  (r7rs:bitwise-ior (r7rs:bitwise-and mask ones) (r7rs:bitwise-and (r6rs:bitwise-not mask) zeros)))

(define (r6rs:bitwise-length n)
  (if (<= -1 n 0) 0 (+ 1 (r6rs:bitwise-length (r7rs:arithmetic-shift n -1)))))

(define (r6rs:bitwise-bit-count n)
  (cond ((< n 0) (r6rs:bitwise-not (r6rs:bitwise-bit-count (r6rs:bitwise-not n))))
        ((= n 0) 0)
        (else (+ (modulo n 2) (r6rs:bitwise-bit-count (quotient n 2))))))

(define (r6rs:bitwise-first-bit-set n) (- (r6rs:bitwise-length (r7rs:bitwise-and n (- n))) 1))

(define (r6rs:bitwise-bit-set? n index) (odd? (r7rs:arithmetic-shift n (- index))))

(define (r6rs:bitwise-bit-field n start end)
  (modulo (r7rs:arithmetic-shift n (- start)) (expt 2 (- end start))))

(define (r6rs:bitwise-copy-bit-field n start end bits)
  (r6rs:bitwise-if (- (expt 2 end) (expt 2 start)) (r7rs:arithmetic-shift bits start) n))

(define (r6rs:bitwise-copy-bit n index bit) (r6rs:bitwise-copy-bit-field n index (+ index 1) bit))

(define (r6rs:bitwise-rotate-bit-field n start end count)
  (let* ((width (- end start)) (bits (r6rs:bitwise-bit-field n start end)))
    (if (= width 0)
        n
        (let ((shifted (r7rs:arithmetic-shift bits (modulo count width))))
          (r6rs:bitwise-copy-bit-field n start end (+ shifted (r7rs:arithmetic-shift shifted (- width))))))))

(define (r6rs:bitwise-reverse-bit-field n start end)
  (let next ((at start) (bits 0))
    (if (= at end)
        (r6rs:bitwise-copy-bit-field n start end bits)
        (next (+ at 1) (+ bits bits (if (r6rs:bitwise-bit-set? n at) 1 0))))))

(define (r6rs:fixnum-width) 61)
(define (r6rs:least-fixnum) -1152921504606846976)
(define (r6rs:greatest-fixnum) 1152921504606846975)
(define r6rs:fixnum? %fixnum?)

(define (%fixnum n)
  (if (r6rs:fixnum? n)
      n
      (%raise-with (r6rs:make-implementation-restriction-violation) #f "this is not a fixnum" (list n))))

(define (%carried n) (let ((base (expt 2 (r6rs:fixnum-width)))) (values (r6rs:mod0 n base) (r6rs:div0 n base))))

(define (%fixnum-operand who n) (if (r6rs:fixnum? n) n (%expected who "a fixnum" n)))

(define (%bit-index who n)
  (if (< -1 (%fixnum-operand who n) (r6rs:fixnum-width)) n (%expected who "the index of a bit" n)))

;; The operands at the places in INDICES number bits.
(define (%on-fixnums who operation . indices)
  (lambda operands
    (for-each (lambda (n) (%fixnum-operand who n)) operands)
    (for-each (lambda (at) (%bit-index who (list-ref operands at))) indices)
    (%apply operation operands)))

(define (r6rs:fx+ a b)
  (or (%small-sum a b) (%fixnum (+ (%fixnum-operand 'fx+ a) (%fixnum-operand 'fx+ b)))))
(define (r6rs:fx* a b) (%fixnum (* (%fixnum-operand 'fx* a) (%fixnum-operand 'fx* b))))

(define (r6rs:fx- a . b)
  (%fixnum (if (null? b)
               (- (%fixnum-operand 'fx- a))
               (- (%fixnum-operand 'fx- a) (%fixnum-operand 'fx- (car b))))))

(define (r6rs:fxarithmetic-shift n count)
  (%bit-index 'fxarithmetic-shift (abs count))
  (%fixnum (r7rs:arithmetic-shift (%fixnum-operand 'fxarithmetic-shift n) count)))

(define r6rs:fx+/carry (%on-fixnums 'fx+/carry (lambda (a b c) (%carried (+ a b c)))))
(define r6rs:fx-/carry (%on-fixnums 'fx-/carry (lambda (a b c) (%carried (- a b c)))))
(define r6rs:fx*/carry (%on-fixnums 'fx*/carry (lambda (a b c) (%carried (+ (* a b) c)))))
(define r6rs:fxarithmetic-shift-left (%on-fixnums 'fxarithmetic-shift-left r6rs:fxarithmetic-shift 1))
(define r6rs:fx=? (%on-fixnums 'fx=? =))
(define r6rs:fx<? (%on-fixnums 'fx<? <))
(define r6rs:fx>? (%on-fixnums 'fx>? >))
(define r6rs:fx<=? (%on-fixnums 'fx<=? <=))
(define r6rs:fx>=? (%on-fixnums 'fx>=? >=))
(define r6rs:fxzero? (%on-fixnums 'fxzero? zero?))
(define r6rs:fxpositive? (%on-fixnums 'fxpositive? positive?))
(define r6rs:fxnegative? (%on-fixnums 'fxnegative? negative?))
(define r6rs:fxodd? (%on-fixnums 'fxodd? odd?))
(define r6rs:fxeven? (%on-fixnums 'fxeven? even?))
(define r6rs:fxmax (%on-fixnums 'fxmax max))
(define r6rs:fxmin (%on-fixnums 'fxmin min))
(define r6rs:fxdiv (%on-fixnums 'fxdiv (lambda (a b) (%fixnum (r6rs:div a b)))))
(define r6rs:fxmod (%on-fixnums 'fxmod r6rs:mod))
(define r6rs:fxdiv-and-mod (%on-fixnums 'fxdiv-and-mod r6rs:div-and-mod))
(define r6rs:fxdiv0 (%on-fixnums 'fxdiv0 (lambda (a b) (%fixnum (r6rs:div0 a b)))))
(define r6rs:fxmod0 (%on-fixnums 'fxmod0 r6rs:mod0))
(define r6rs:fxdiv0-and-mod0 (%on-fixnums 'fxdiv0-and-mod0 r6rs:div0-and-mod0))
(define r6rs:fxand (%on-fixnums 'fxand r7rs:bitwise-and))
(define r6rs:fxior (%on-fixnums 'fxior r7rs:bitwise-ior))
(define r6rs:fxxor (%on-fixnums 'fxxor r7rs:bitwise-xor))
(define r6rs:fxnot (%on-fixnums 'fxnot r6rs:bitwise-not))
(define r6rs:fxif (%on-fixnums 'fxif r6rs:bitwise-if))
(define r6rs:fxbit-count (%on-fixnums 'fxbit-count r6rs:bitwise-bit-count))
(define r6rs:fxlength (%on-fixnums 'fxlength r6rs:bitwise-length))
(define r6rs:fxfirst-bit-set (%on-fixnums 'fxfirst-bit-set r6rs:bitwise-first-bit-set))
(define r6rs:fxbit-set? (%on-fixnums 'fxbit-set? r6rs:bitwise-bit-set? 1))
(define r6rs:fxcopy-bit (%on-fixnums 'fxcopy-bit r6rs:bitwise-copy-bit 1))
(define r6rs:fxbit-field (%on-fixnums 'fxbit-field r6rs:bitwise-bit-field 1 2))
(define r6rs:fxcopy-bit-field (%on-fixnums 'fxcopy-bit-field r6rs:bitwise-copy-bit-field 1 2))
(define r6rs:fxarithmetic-shift-right (%on-fixnums 'fxarithmetic-shift-right r6rs:bitwise-arithmetic-shift-right 1))
(define r6rs:fxrotate-bit-field (%on-fixnums 'fxrotate-bit-field r6rs:bitwise-rotate-bit-field 1 2 3))
(define r6rs:fxreverse-bit-field (%on-fixnums 'fxreverse-bit-field r6rs:bitwise-reverse-bit-field 1 2))

(define (r6rs:flonum? x) (and (real? x) (inexact? x)))

(define (%on-flonums who operation)
  (lambda operands
    (for-each (lambda (x) (unless (r6rs:flonum? x) (%expected who "a flonum" x))) operands)
    (%apply operation operands)))

;; For an operation that may give an exact or a complex number.
(define (%to-flonum operation)
  (lambda operands
    (let ((x (%apply operation operands))) (if (real? x) (exact->inexact x) +nan.0))))

(define (%flnumerator x) (if (and (rational? x) (not (zero? x))) (numerator x) x))
(define (%fldenominator x) (cond ((rational? x) (denominator x)) ((r7rs:nan? x) x) (else 1.0)))

(define (%or-nan choose)
  (lambda operands (or (r6rs:find r7rs:nan? operands) (%apply choose operands))))

(define (r6rs:real->flonum x) (if (real? x) (exact->inexact x) (%expected 'real->flonum "a real number" x)))
(define (r6rs:fixnum->flonum n) (exact->inexact (%fixnum-operand 'fixnum->flonum n)))
(define r6rs:fl=? (%on-flonums 'fl=? =))
(define r6rs:fl<? (%on-flonums 'fl<? <))
(define r6rs:fl>? (%on-flonums 'fl>? >))
(define r6rs:fl<=? (%on-flonums 'fl<=? <=))
(define r6rs:fl>=? (%on-flonums 'fl>=? >=))
(define r6rs:flinteger? (%on-flonums 'flinteger? integer?))
(define r6rs:flzero? (%on-flonums 'flzero? zero?))
(define r6rs:flpositive? (%on-flonums 'flpositive? positive?))
(define r6rs:flnegative? (%on-flonums 'flnegative? negative?))
(define r6rs:flodd? (%on-flonums 'flodd? odd?))
(define r6rs:fleven? (%on-flonums 'fleven? even?))
(define r6rs:flmax (%on-flonums 'flmax (%or-nan max)))
(define r6rs:flmin (%on-flonums 'flmin (%or-nan min)))
(define r6rs:fl- (%on-flonums 'fl- -))
(define r6rs:fl/ (%on-flonums 'fl/ /))
(define r6rs:flabs (%on-flonums 'flabs abs))
(define r6rs:flnumerator (%on-flonums 'flnumerator %flnumerator))
(define r6rs:fldenominator (%on-flonums 'fldenominator %fldenominator))
(define r6rs:flfloor (%on-flonums 'flfloor floor))
(define r6rs:flceiling (%on-flonums 'flceiling ceiling))
(define r6rs:fltruncate (%on-flonums 'fltruncate truncate))
(define r6rs:flround (%on-flonums 'flround round))
(define r6rs:flexp (%on-flonums 'flexp exp))
(define r6rs:flsin (%on-flonums 'flsin sin))
(define r6rs:flcos (%on-flonums 'flcos cos))
(define r6rs:fltan (%on-flonums 'fltan tan))
(define r6rs:flatan (%on-flonums 'flatan atan))
(define r6rs:flfinite? (%on-flonums 'flfinite? r7rs:finite?))
(define r6rs:flinfinite? (%on-flonums 'flinfinite? r7rs:infinite?))
(define r6rs:flnan? (%on-flonums 'flnan? r7rs:nan?))
(define r6rs:fldiv (%on-flonums 'fldiv r6rs:div))
(define r6rs:flmod (%on-flonums 'flmod r6rs:mod))
(define r6rs:fldiv-and-mod (%on-flonums 'fldiv-and-mod r6rs:div-and-mod))
(define r6rs:fldiv0 (%on-flonums 'fldiv0 r6rs:div0))
(define r6rs:flmod0 (%on-flonums 'flmod0 r6rs:mod0))
(define r6rs:fldiv0-and-mod0 (%on-flonums 'fldiv0-and-mod0 r6rs:div0-and-mod0))
(define r6rs:fl+ (%on-flonums 'fl+ (%to-flonum +)))
(define r6rs:fl* (%on-flonums 'fl* (%to-flonum *)))
(define r6rs:flasin (%on-flonums 'flasin (%to-flonum asin)))
(define r6rs:flacos (%on-flonums 'flacos (%to-flonum acos)))
(define r6rs:flsqrt (%on-flonums 'flsqrt (%to-flonum sqrt)))
(define r6rs:flexpt (%on-flonums 'flexpt (%to-flonum expt)))
(define r6rs:fllog (%on-flonums 'fllog (%to-flonum r7rs:log)))
