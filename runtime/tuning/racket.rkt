;;; What numbers.scm needs on Racket.

(require (only-in racket/flonum fl+ fl- fl* fl/ fl= fl< fl> fl<= fl>= flsqrt flabs))
(define-syntax-rule (define-inline (name . formals) body)
  (define-syntax-rule (name . operands) ((lambda formals body) . operands)))
