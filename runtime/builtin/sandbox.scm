;;; What transformers need of the built-in engine.

;; Field 0 is the kind.
(define (make-opaque kind . fields)
  (%object 'opaque (cons kind fields)))

(define (opaque? x kind)
  (and (%branded? x 'opaque) (eq? (%field x 0) kind)))

(define (opaque-ref x index)
  (if (%branded? x 'opaque)
      (%field x (+ index 1))
      (%expected 'opaque-ref "a piece of syntax" x)))

;; Hands a result to the compiler, piece by piece.
(define (%send x)
  (cond ((pair? x) (%send-open) (%send-items x))
        ((vector? x)
         (%send-open)
         (%for-each %send (vector->list x))
         (%send-vector))
        ((%branded? x 'opaque)
         (%send-open)
         (%for-each %send (cdr (%fields x)))
         (%send-opaque (%field x 0)))
        (else (%send-atom x))))

(define (%send-items items)
  (%send (car items))
  (cond ((pair? (cdr items)) (%send-items (cdr items)))
        ((null? (cdr items)) (%send-list))
        (else (%send (cdr items)) (%send-dotted))))
