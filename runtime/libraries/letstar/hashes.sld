;;; The hash functions that several SRFIs share.
(define-library (letstar hashes)
  (export hash hash-by-identity string-hash string-ci-hash
          boolean-hash char-hash char-ci-hash symbol-hash number-hash)
  (import (scheme base) (scheme char) (scheme complex) (letstar primitives))
  (begin
    ;; A bound of 0 asks for the default.
    (define (bounded code options)
      (modulo code (if (or (null? options) (eqv? (car options) 0)) 536870909 (car options))))

    (define (hash x . bound) (bounded (content-hash x) bound))
    (define (hash-by-identity x . bound) (bounded (identity-hash x) bound))

    ;; A start and an end may follow the bound.
    (define (part-of text options)
      (if (or (null? options) (null? (cdr options))) text (apply string-copy text (cdr options))))
    (define (string-hash text . options) (bounded (content-hash (part-of text options)) options))
    (define (string-ci-hash text . options)
      (bounded (content-hash (string-foldcase (part-of text options))) options))

    (define (boolean-hash truth) (if truth 1 0))
    (define (char-hash char) (char->integer char))
    (define (char-ci-hash char) (char->integer (char-foldcase char)))
    (define (symbol-hash symbol) (string-hash (symbol->string symbol)))

    ;; Numbers that are `=` have one hash, whatever their exactness.
    (define (number-hash z)
      (let ((x (real-part z))) (if (rational? x) (hash (exact x)) 0)))))
