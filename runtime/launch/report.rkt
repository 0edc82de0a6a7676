;;; For a program that `letstar run` gives to Racket. The launcher supplies the
;;; names that are looked up here.

(require (only-in racket/unsafe/ops unsafe-fxvector-set! unsafe-fxvector-ref))
(define launcher:places (namespace-variable-value 'places))

(define-syntax-rule (note-place number) (unsafe-fxvector-set! launcher:places 0 number))

(define (current-place) (unsafe-fxvector-ref launcher:places 0))

(define (program-name) (for/first ([name (namespace-variable-value 'arguments)]) name))

(define (fault message) ((namespace-variable-value 'fail) "own" message))

;; The clauses of a guard may have stored other places since.
(define (reraiser go-back condition)
  (let ([place (current-place)])
    (lambda () (go-back (lambda () (note-place place) (r7rs:raise-continuable condition))))))
