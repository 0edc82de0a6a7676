;;; SRFI 2: an `and` that binds.
(define-library (srfi 2)
  (export and-let*)
  (import (scheme base))
  (begin
    (define-syntax and-let*
      (syntax-rules ()
        ((_ ()) #t)
        ((_ () body ...) (let () body ...))
        ((_ ((name test))) test)
        ((_ ((test))) test)
        ((_ (name)) name)
        ((_ ((name test) claw ...) body ...)
         (let ((name test)) (and name (and-let* (claw ...) body ...))))
        ((_ ((test) claw ...) body ...) (and test (and-let* (claw ...) body ...)))
        ((_ (name claw ...) body ...) (and name (and-let* (claw ...) body ...)))))))
