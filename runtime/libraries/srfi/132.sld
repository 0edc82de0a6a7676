;;; SRFI 132: sorting.
(define-library (srfi 132) (alias-for (letstar sorting)))
