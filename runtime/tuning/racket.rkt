;;; What numbers.scm needs on Racket, and what Racket alone needs in line.

(require (only-in racket/flonum fl+ fl- fl* fl/ fl= fl< fl> fl<= fl>= flsqrt flabs))
(define-syntax-rule (define-inline (name . formals) body)
  (define-syntax-rule (name . operands) ((lambda formals body) . operands)))

(define-inline (quick:even? a)
  (if (fixnum? a) (eq? (bitwise-and a 1) 0) (even? a)))

(define-inline (quick:odd? a)
  (if (fixnum? a) (eq? (bitwise-and a 1) 1) (odd? a)))
