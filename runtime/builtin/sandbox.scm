;;; What transformers need of the built-in engine.

;; Field 0 is the kind.
(define (make-opaque kind field)
  (%brand 'opaque (vector #f kind field)))

(define (opaque? x kind)
  (if (%branded? x 'opaque) (%same? (%field x 0) kind #f) #f))

(define (opaque-ref x index)
  (if (%branded? x 'opaque)
      (%field x (+ index 1))
      (%expected 'opaque-ref "a piece of syntax" x)))
