;;; For Racket libraries.

(define (fault message)
  (raise (exn:fail message (current-continuation-marks))))

;; An error object is an `exn:fail` to Racket, and each is itself again when
;; it crosses back. Anything else that is raised crosses as any value does.
(define counterparts (make-ephemeron-hasheq))

(define (counterpart error make)
  (or (hash-ref counterparts error #f)
      (let ([other (make error)])
        (hash-set! counterparts other error)
        other)))

(define (error-object->exn error)
  (exn:fail (uncaught-message error) (current-continuation-marks)))

(define (raise-uncaught raised)
  (raise (if (r7rs:error-object? raised)
             (counterpart raised error-object->exn)
             (outward raised))))

(define (raised-by-racket raised)
  (if (exn? raised) (counterpart raised exn->error-object) (inward raised)))

(define (outward value) value)

(define (inward value) value)

(require (for-syntax racket/base))
(define-syntax-rule (define-variable-syntax name variable get put!)
  (define-syntax name
    (syntax-id-rules (set!)
      [(set! _ value) (put! value)]
      [(_ . operands) ((get) . operands)]
      [_ (get)])))

;;= standard:
(require (prefix-in standard: rnrs)
         (only-in rnrs fields mutable immutable parent-rtd protocol sealed opaque nongenerative)
         (for-syntax racket/base (prefix-in standard: (combine-in rnrs rnrs/mutable-pairs-6 rnrs/r5rs-6))))

;;= syntax-rules
(require (for-syntax racket/base))

;; Racket's handlers may stand between a `try` and what raises.
(define (raise-carrier carrier) (raise-uncaught carrier))

(define (try-catching body arms)
  (define (carried raised) (carried-by (hash-ref counterparts raised #f)))
  ((with-handlers ([carried (lambda (raised)
                              (lambda ()
                                (arms (carried raised)
                                      (lambda () (raise raised)))))])
                  (let ([result (body)]) (lambda () result)))))
