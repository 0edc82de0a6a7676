;;; Guile's own R6RS.

;;= rnrs:
(use-modules ((rnrs) #:prefix rnrs:))

;;= rnrs/io/ports:
(use-modules ((rnrs io ports) #:prefix rnrs/io/ports:))

;;= rnrs/eval:
(use-modules ((rnrs eval) #:prefix rnrs/eval:)
             ((rnrs r5rs) #:prefix rnrs/eval:))

(define (r6rs:standard-condition-type type) type)
