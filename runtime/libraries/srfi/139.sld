;;; SRFI 139: syntax parameters.
(define-library (srfi 139)
  (export (rename define-syntax define-syntax-parameter) syntax-parameterize)
  (import (scheme base) (letstar primitives)))
