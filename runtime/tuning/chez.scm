;;; What Chez alone needs in line. See numbers.scm.

(define-syntax define-inline
  (syntax-rules ()
    ((_ (name . formals) body)
     (define-syntax name
       (syntax-rules ()
         ((_ . operands) ((lambda formals body) . operands)))))))

(define-inline (quick:quotient a b)
  (if (and (fixnum? a) (fixnum? b) (fx> b 0))
      (fxquotient a b)
      (quotient a b)))

(define-inline (quick:remainder a b)
  (if (and (fixnum? a) (fixnum? b) (fx> b 0))
      (fxremainder a b)
      (remainder a b)))

(define-inline (quick:modulo a b)
  (if (and (fixnum? a) (fixnum? b) (fx> b 0)) (fxmodulo a b) (modulo a b)))

(define-inline (quick:min a b)
  (if (and (fixnum? a) (fixnum? b)) (fxmin a b) (min a b)))

(define-inline (quick:max a b)
  (if (and (fixnum? a) (fixnum? b)) (fxmax a b) (max a b)))

(define-inline (quick:even? a) (if (fixnum? a) (fxeven? a) (even? a)))

(define-inline (quick:odd? a) (if (fixnum? a) (fxodd? a) (odd? a)))

(define-inline (quick:positive? a)
  (if (fixnum? a) (fxpositive? a) (positive? a)))

(define-inline (quick:negative? a)
  (if (fixnum? a) (fxnegative? a) (negative? a)))

(define-inline (quick:eqv? a b)
  (or (eq? a b)
      (and (not (or (fixnum? a) (symbol? a) (char? a))) (eqv? a b))))

(define-inline (quick:equal? a b)
  (or (eq? a b)
      (and (not (or (fixnum? a) (symbol? a) (null? a))) (equal? a b))))

(define-inline (quick:r7rs:exact-integer? a)
  (or (fixnum? a) (r7rs:exact-integer? a)))
