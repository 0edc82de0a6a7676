;;; R6RS's integers in bytevectors, from which transformers build tables.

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
