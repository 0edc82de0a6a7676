;;; SRFI 151: integers as strings of bits, in two's complement.
(define-library (srfi 151)
  (export bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-eqv bitwise-nand
          bitwise-nor bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2
          arithmetic-shift bit-count integer-length bitwise-if
          bit-set? copy-bit bit-swap any-bit-set? every-bit-set? first-set-bit
          bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set
          bit-field-replace bit-field-replace-same bit-field-rotate bit-field-reverse
          bits->list list->bits bits->vector vector->bits bits
          bitwise-fold bitwise-for-each bitwise-unfold make-bitwise-generator)
  (import (scheme base) (letstar primitives))
  (begin
    (define (bitwise-not i) (- -1 i))
    (define (bitwise-eqv . all) (bitwise-not (apply bitwise-xor (map bitwise-not all))))
    (define (bitwise-nand i j) (bitwise-not (bitwise-and i j)))
    (define (bitwise-nor i j) (bitwise-not (bitwise-ior i j)))
    (define (bitwise-andc1 i j) (bitwise-and (bitwise-not i) j))
    (define (bitwise-andc2 i j) (bitwise-and i (bitwise-not j)))
    (define (bitwise-orc1 i j) (bitwise-ior (bitwise-not i) j))
    (define (bitwise-orc2 i j) (bitwise-ior i (bitwise-not j)))
    (define (bitwise-if mask i j) (bitwise-ior (bitwise-and mask i) (bitwise-andc1 mask j)))

    (define (integer-length i)
      (do ((i i (arithmetic-shift i -1)) (size 0 (+ size 1))) ((<= -1 i 0) size)))
    (define (bit-count i)
      (do ((i (if (negative? i) (bitwise-not i) i) (bitwise-and i (- i 1)))
           (count 0 (+ count 1)))
          ((zero? i) count)))

    (define (bit-set? index i) (odd? (arithmetic-shift i (- index))))
    (define (copy-bit index i set?) (bit-field-replace i (if set? 1 0) index (+ index 1)))
    (define (bit-swap one other i)
      (copy-bit one (copy-bit other i (bit-set? one i)) (bit-set? other i)))
    (define (any-bit-set? mask i) (not (zero? (bitwise-and mask i))))
    (define (every-bit-set? mask i) (= mask (bitwise-and mask i)))
    (define (first-set-bit i) (if (zero? i) -1 (bit-count (bitwise-andc1 i (- i 1)))))

    (define (field-mask start end) (- (arithmetic-shift 1 end) (arithmetic-shift 1 start)))
    (define (bit-field i start end)
      (bitwise-and (arithmetic-shift i (- start)) (field-mask 0 (- end start))))
    (define (bit-field-any? i start end) (any-bit-set? (field-mask start end) i))
    (define (bit-field-every? i start end) (every-bit-set? (field-mask start end) i))
    (define (bit-field-clear i start end) (bitwise-andc2 i (field-mask start end)))
    (define (bit-field-set i start end) (bitwise-ior i (field-mask start end)))
    (define (bit-field-replace-same i source start end)
      (bitwise-if (field-mask start end) source i))
    (define (bit-field-replace i source start end)
      (bit-field-replace-same i (arithmetic-shift source start) start end))
    (define (bit-field-rotate i count start end)
      (let* ((width (- end start))
             (count (if (zero? width) 0 (modulo count width)))
             (field (bit-field i start end)))
        (bit-field-replace i
                           (bitwise-ior (arithmetic-shift field count)
                                        (arithmetic-shift field (- count width)))
                           start end)))
    (define (bit-field-reverse i start end)
      (let ((field (bits->list (bit-field i start end) (- end start))))
        (bit-field-replace i (list->bits (reverse field)) start end)))

    (define (bits->list i . size)
      (do ((at (- (if (null? size) (integer-length i) (car size)) 1) (- at 1))
           (all '() (cons (bit-set? at i) all)))
          ((< at 0) all)))
    (define (list->bits all)
      (if (null? all) 0 (+ (if (car all) 1 0) (* 2 (list->bits (cdr all))))))
    (define (bits->vector i . size) (list->vector (apply bits->list i size)))
    (define (vector->bits all) (list->bits (vector->list all)))
    (define (bits . all) (list->bits all))

    (define (bitwise-fold combine result i)
      (do ((all (bits->list i) (cdr all)) (result result (combine (car all) result)))
          ((null? all) result)))
    (define (bitwise-for-each visit i) (for-each visit (bits->list i)))
    (define (bitwise-unfold done? bit-of after seed)
      (if (done? seed)
          0
          (let ((bit (if (bit-of seed) 1 0)))
            (+ bit (* 2 (bitwise-unfold done? bit-of after (after seed)))))))
    (define (make-bitwise-generator i)
      (lambda () (let ((bit (odd? i))) (set! i (arithmetic-shift i -1)) bit)))))
