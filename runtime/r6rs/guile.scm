;;; Guile's own R6RS.

;;= rnrs:
(use-modules ((rnrs) #:prefix rnrs:))

;;= rnrs/eval:
(use-modules ((rnrs eval) #:prefix rnrs/eval:)
             ((rnrs r5rs) #:prefix rnrs/eval:))

(define (r6rs:standard-condition-type type) type)
