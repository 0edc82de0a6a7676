(define-library (school marks)
  (export mean)
  (import (scheme base) (only (srfi 1) fold))
  (begin
    (define (total marks) (fold + 0 marks))
    (define (mean marks) (/ (total marks) (length marks)))))
