;;; SRFI 128: comparators.
(define-library (srfi 128) (alias-for (letstar comparators)))
