;;; For Racket libraries.

(define (fault message) (raise (exn:fail message (current-continuation-marks))))

(require (for-syntax racket/base))
(define-syntax-rule (define-variable-syntax name variable get put!)
  (define-syntax name
    (syntax-id-rules (set!)
      [(set! _ value) (put! value)]
      [(_ . operands) ((get) . operands)]
      [_ (get)])))

;;= syntax-rules
(require (for-syntax racket/base))
