;;; SRFI 26: procedures with some arguments filled in.
(define-library (srfi 26)
  (export cut cute)
  (import (scheme base))
  (begin
    ;; Goes through the slots. Its first operand says whether to evaluate early.
    (define-syntax gather
      (syntax-rules (<> <...>)
        ((_ early? (parameter ...) (operator part ...))
         (lambda (parameter ...) ((begin operator) part ...)))
        ((_ early? (parameter ...) (part ...) <...>)
         (lambda (parameter ... . more) (apply part ... more)))
        ((_ early? (parameter ...) (part ...) <> slot ...)
         (gather early? (parameter ... x) (part ... x) slot ...))
        ((_ #t parameters (part ...) given slot ...)
         (let ((value given)) (gather #t parameters (part ... value) slot ...)))
        ((_ #f parameters (part ...) given slot ...)
         (gather #f parameters (part ... given) slot ...))))
    (define-syntax cut (syntax-rules () ((_ slot ...) (gather #f () () slot ...))))
    (define-syntax cute (syntax-rules () ((_ slot ...) (gather #t () () slot ...))))))
