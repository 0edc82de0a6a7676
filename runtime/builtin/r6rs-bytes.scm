;;; R6RS's bytevectors.

(define (%byte-index at place order size)
  (case order
    ((little) (+ at place))
    ((big) (- (+ at size) place 1))
    (else (%expected 'endianness "big or little" order))))

(define (r6rs:bytevector-uint-ref bytes at order size)
  (let next ((place (- size 1)) (n 0))
    (if (< place 0)
        n
        (next (- place 1)
              (+ (* n 256) (r7rs:bytevector-u8-ref bytes (%byte-index at place order size)))))))

(define (r6rs:bytevector-sint-ref bytes at order size)
  (r6rs:mod0 (r6rs:bytevector-uint-ref bytes at order size) (expt 256 size)))

(define (r6rs:bytevector-uint-set! bytes at n order size)
  (unless (< -1 n (expt 256 size)) (%expected 'bytevector-uint-set! "a number that fits" n))
  (let next ((place 0) (n n))
    (when (< place size)
      (r7rs:bytevector-u8-set! bytes (%byte-index at place order size) (remainder n 256))
      (next (+ place 1) (quotient n 256)))))

(define (r6rs:bytevector-sint-set! bytes at n order size)
  (unless (= n (r6rs:mod0 n (expt 256 size)))
    (%expected 'bytevector-sint-set! "a number that fits" n))
  (r6rs:bytevector-uint-set! bytes at (modulo n (expt 256 size)) order size))

(define (r6rs:bytevector-s8-ref bytes at) (r6rs:bytevector-sint-ref bytes at 'big 1))
(define (r6rs:bytevector-s8-set! bytes at n) (r6rs:bytevector-sint-set! bytes at n 'big 1))
(define (r6rs:bytevector-u16-ref bytes at order) (r6rs:bytevector-uint-ref bytes at order 2))
(define (r6rs:bytevector-u16-set! bytes at n order) (r6rs:bytevector-uint-set! bytes at n order 2))
(define (r6rs:bytevector-s16-ref bytes at order) (r6rs:bytevector-sint-ref bytes at order 2))
(define (r6rs:bytevector-s16-set! bytes at n order) (r6rs:bytevector-sint-set! bytes at n order 2))
(define (r6rs:bytevector-u32-ref bytes at order) (r6rs:bytevector-uint-ref bytes at order 4))
(define (r6rs:bytevector-u32-set! bytes at n order) (r6rs:bytevector-uint-set! bytes at n order 4))
(define (r6rs:bytevector-s32-ref bytes at order) (r6rs:bytevector-sint-ref bytes at order 4))
(define (r6rs:bytevector-s32-set! bytes at n order) (r6rs:bytevector-sint-set! bytes at n order 4))
(define (r6rs:bytevector-u64-ref bytes at order) (r6rs:bytevector-uint-ref bytes at order 8))
(define (r6rs:bytevector-u64-set! bytes at n order) (r6rs:bytevector-uint-set! bytes at n order 8))
(define (r6rs:bytevector-s64-ref bytes at order) (r6rs:bytevector-sint-ref bytes at order 8))
(define (r6rs:bytevector-s64-set! bytes at n order) (r6rs:bytevector-sint-set! bytes at n order 8))

(define (r6rs:native-endianness) 'little)

(define (%aligned at size) (if (zero? (remainder at size)) at (%expected 'bytevector "an aligned index" at)))
(define (r6rs:bytevector-u16-native-ref bytes at) (r6rs:bytevector-u16-ref bytes (%aligned at 2) 'little))
(define (r6rs:bytevector-u16-native-set! bytes at n)
  (r6rs:bytevector-u16-set! bytes (%aligned at 2) n 'little))
(define (r6rs:bytevector-s16-native-ref bytes at) (r6rs:bytevector-s16-ref bytes (%aligned at 2) 'little))
(define (r6rs:bytevector-s16-native-set! bytes at n)
  (r6rs:bytevector-s16-set! bytes (%aligned at 2) n 'little))
(define (r6rs:bytevector-u32-native-ref bytes at) (r6rs:bytevector-u32-ref bytes (%aligned at 4) 'little))
(define (r6rs:bytevector-u32-native-set! bytes at n)
  (r6rs:bytevector-u32-set! bytes (%aligned at 4) n 'little))
(define (r6rs:bytevector-s32-native-ref bytes at) (r6rs:bytevector-s32-ref bytes (%aligned at 4) 'little))
(define (r6rs:bytevector-s32-native-set! bytes at n)
  (r6rs:bytevector-s32-set! bytes (%aligned at 4) n 'little))
(define (r6rs:bytevector-u64-native-ref bytes at) (r6rs:bytevector-u64-ref bytes (%aligned at 8) 'little))
(define (r6rs:bytevector-u64-native-set! bytes at n)
  (r6rs:bytevector-u64-set! bytes (%aligned at 8) n 'little))
(define (r6rs:bytevector-s64-native-ref bytes at) (r6rs:bytevector-s64-ref bytes (%aligned at 8) 'little))
(define (r6rs:bytevector-s64-native-set! bytes at n)
  (r6rs:bytevector-s64-set! bytes (%aligned at 8) n 'little))
(define (r6rs:bytevector-ieee-single-native-ref bytes at) (r6rs:bytevector-ieee-single-ref bytes (%aligned at 4) 'little))
(define (r6rs:bytevector-ieee-single-native-set! bytes at n)
  (r6rs:bytevector-ieee-single-set! bytes (%aligned at 4) n 'little))
(define (r6rs:bytevector-ieee-double-native-ref bytes at) (r6rs:bytevector-ieee-double-ref bytes (%aligned at 8) 'little))
(define (r6rs:bytevector-ieee-double-native-set! bytes at n)
  (r6rs:bytevector-ieee-double-set! bytes (%aligned at 8) n 'little))

(define (%fill-byte who n)
  (if (and (r7rs:exact-integer? n) (<= -128 n 255)) (modulo n 256) (%expected who "a byte" n)))

(define (r6rs:make-bytevector size . fill)
  (r7rs:make-bytevector size (%fill-byte 'make-bytevector (argument-or 0 fill 0))))

(define (r6rs:bytevector-fill! bytes fill)
  (r7rs:bytevector-copy! bytes 0 (r6rs:make-bytevector (r7rs:bytevector-length bytes) fill)))

(define (r6rs:bytevector=? a b) (r7rs:equal? (r6rs:bytevector->u8-list a) (r6rs:bytevector->u8-list b)))

(define (r6rs:bytevector-copy! source start target at count)
  (r7rs:bytevector-copy! target at source start (+ start count)))

(define (%bytes->list get bytes order size)
  (unless (zero? (remainder (r7rs:bytevector-length bytes) size))
    (%expected 'bytevector->list "a whole number of elements" bytes))
  (let next ((at (- (r7rs:bytevector-length bytes) size)) (all '()))
    (if (< at 0) all (next (- at size) (cons (get bytes at order size) all)))))

(define (%list->bytes put! numbers order size)
  (let ((bytes (r7rs:make-bytevector (* size (length numbers)))))
    (let next ((at 0) (numbers numbers))
      (cond ((null? numbers) bytes)
            (else (put! bytes at (car numbers) order size) (next (+ at size) (cdr numbers)))))))

(define (r6rs:bytevector->uint-list bytes order size) (%bytes->list r6rs:bytevector-uint-ref bytes order size))
(define (r6rs:bytevector->sint-list bytes order size) (%bytes->list r6rs:bytevector-sint-ref bytes order size))
(define (r6rs:uint-list->bytevector all order size) (%list->bytes r6rs:bytevector-uint-set! all order size))
(define (r6rs:sint-list->bytevector all order size) (%list->bytes r6rs:bytevector-sint-set! all order size))
(define (r6rs:bytevector->u8-list bytes) (r6rs:bytevector->uint-list bytes 'big 1))
(define (r6rs:u8-list->bytevector all) (r6rs:uint-list->bytevector all 'big 1))

;;; IEEE 754 numbers, which have a sign, then so many bits of exponent and of fraction.

(define (%bits->float bits exponent-bits fraction-bits)
  (let* ((unit (expt 2 fraction-bits))
         (top (- (expt 2 exponent-bits) 1))
         (fraction (remainder bits unit))
         (exponent (remainder (quotient bits unit) (+ top 1)))
         (size (cond ((< exponent top)
                      (exact->inexact (* (if (= exponent 0) fraction (+ unit fraction))
                                         (expt 2 (- (max exponent 1) (quotient top 2) fraction-bits)))))
                     ((= fraction 0) +inf.0)
                     (else +nan.0))))
    (if (< bits (* unit (+ top 1))) size (* -1.0 size))))

(define (%float->bits number exponent-bits fraction-bits)
  (let* ((x (exact->inexact number))
         (unit (expt 2 fraction-bits))
         (top (- (expt 2 exponent-bits) 1))
         (sign (if (or (< x 0) (eqv? x -0.0)) (* unit (+ top 1)) 0)))
    (cond ((r7rs:nan? x) (+ (* top unit) (quotient unit 2)))
          ((r7rs:infinite? x) (+ sign (* top unit)))
          ((zero? x) sign)
          (else
           (let* ((size (inexact->exact (abs x)))
                  (power (- (r6rs:bitwise-length (numerator size)) (r6rs:bitwise-length (denominator size))))
                  (exponent (max 1 (+ power (quotient top 2))))
                  (digits (round (* size (expt 2 (- (+ fraction-bits (quotient top 2)) exponent))))))
             ;; The leading digit adds the last one to the exponent.
             (+ sign (min (* top unit) (+ (* (- exponent 1) unit) digits))))))))

(define (r6rs:bytevector-ieee-single-ref bytes at order) (%bits->float (r6rs:bytevector-u32-ref bytes at order) 8 23))
(define (r6rs:bytevector-ieee-double-ref bytes at order) (%bits->float (r6rs:bytevector-u64-ref bytes at order) 11 52))

(define (r6rs:bytevector-ieee-single-set! bytes at x order)
  (r6rs:bytevector-u32-set! bytes at (%float->bits x 8 23) order))

(define (r6rs:bytevector-ieee-double-set! bytes at x order)
  (r6rs:bytevector-u64-set! bytes at (%float->bits x 11 52) order))

;;; UTF-16 and UTF-32.

(define (r6rs:string->utf32 text . order)
  (r6rs:uint-list->bytevector (map char->integer (string->list text)) (argument-or 'big order 0) 4))

(define (r6rs:string->utf16 text . order)
  (define (units char rest)
    (let ((beyond (- (char->integer char) #x10000)))
      (if (< beyond 0)
          (cons (char->integer char) rest)
          (cons (+ #xD800 (quotient beyond 1024)) (cons (+ #xDC00 (remainder beyond 1024)) rest)))))
  (r6rs:uint-list->bytevector (r6rs:fold-right units '() (string->list text)) (argument-or 'big order 0) 2))

;; A mark at the start gives the order, unless ORDER is mandatory. Bytes left over are one bad unit.
(define (%code-units bytes order is-mandatory size)
  (define (is-marked? order)
    (and (not is-mandatory)
         (<= size (r7rs:bytevector-length bytes))
         (= (r6rs:bytevector-uint-ref bytes 0 order size) #xFEFF)
         order))
  (let* ((marked (or (is-marked? 'big) (is-marked? 'little)))
         (spare (remainder (r7rs:bytevector-length bytes) size))
         (whole (r7rs:bytevector-copy bytes (if marked size 0) (- (r7rs:bytevector-length bytes) spare))))
    (append (r6rs:bytevector->uint-list whole (or marked order) size) (if (= spare 0) '() '(#xFFFD)))))

(define (%char-or-replacement code)
  (integer->char (if (or (<= #xD800 code #xDFFF) (> code #x10FFFF)) #xFFFD code)))

(define (r6rs:utf32->string bytes order . is-mandatory)
  (list->string (map %char-or-replacement (%code-units bytes order (argument-or #f is-mandatory 0) 4))))

(define (r6rs:utf16->string bytes order . is-mandatory)
  (let next ((units (%code-units bytes order (argument-or #f is-mandatory 0) 2)) (chars '()))
    (cond ((null? units) (list->string (reverse chars)))
          ((and (<= #xD800 (car units) #xDBFF) (pair? (cdr units)) (<= #xDC00 (cadr units) #xDFFF))
           (next (cddr units)
                 (cons (integer->char (+ #x10000 (* 1024 (- (car units) #xD800)) (- (cadr units) #xDC00))) chars)))
          (else (next (cdr units) (cons (%char-or-replacement (car units)) chars))))))
