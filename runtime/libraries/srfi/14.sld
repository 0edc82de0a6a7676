;;; SRFI 14: sets of characters.
(define-library (srfi 14) (alias-for (letstar char-sets)))
