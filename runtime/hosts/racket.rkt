;;; For every Racket module. This works with either kind of pair.

;; Racket interprets the top level of a large module, but compiles each
;; lambda.
(define-syntax-rule (compiled expression)
  ((values (lambda () expression))))

(require (only-in racket/base [exit racket:exit]))

(define (exit . status) (flush-output) (racket:exit (exit-status status)))

(define (fault message)
  (flush-output)
  (displayln message (current-error-port))
  (racket:exit 3))

(define (accepts-arguments? procedure count)
  (procedure-arity-includes? procedure count))

(require (only-in racket/base [open-output-file racket:open-output-file]))

(define (open-output-file name)
  (racket:open-output-file name #:exists 'truncate))

(define (call-with-output-file name receiver)
  (let ([port (open-output-file name)])
    (begin0 (receiver port) (close-output-port port))))

(define (with-output-to-file name thunk)
  (call-with-output-file name
    (lambda (port) (parameterize ([current-output-port port]) (thunk)))))

;; Unlike Racket's own promises, these may force themselves.
(struct lazy:promise (thunk value) #:mutable #:reflection-name 'promise)

(define (make-delayed thunk) (lazy:promise thunk #f))

(define (force promise)
  (cond
    [(not (lazy:promise? promise)) (force (lazy:promise #f promise))]
    [(lazy:promise-thunk promise)
     (let ([value ((lazy:promise-thunk promise))])
       (when (lazy:promise-thunk promise)
         (set-lazy:promise-thunk! promise #f)
         (set-lazy:promise-value! promise value))
       (lazy:promise-value promise))]
    [else (lazy:promise-value promise)]))

;;; Records. A kind is a structure type with its procedures, and the field names.

;; It holds the names of the type and its fields, and the accessor, for
;; printing.
(define fields-property
  (call-with-values (lambda ()
                      (make-struct-type-property
                       'fields
                       (lambda (names about)
                         (vector names
                                 (for/last ([it about] [count 4]) it)))))
    vector))

(define prop:fields (vector-ref fields-property 0))

(define (has-fields? x) ((vector-ref fields-property 1) x))

(define (fields-of x) ((vector-ref fields-property 2) x))

(define (record-properties name fields)
  (hash->list (hasheq prop:fields (cons name fields))))

(define (record-kind name fields)
  (let-values ([(type make is? get set)
                (make-struct-type name #f (length fields) 0 #f
                                  (record-properties name fields))])
    (cons (vector make is? get set) fields)))

(define (make-constructor kind) (vector-ref (car kind) 0))

(define (record-tester kind) (vector-ref (car kind) 1))

(define (record-getter kind field)
  (make-struct-field-accessor (vector-ref (car kind) 2)
                              (field-index kind field)
                              field))

(define (record-setter kind field)
  (make-struct-field-mutator (vector-ref (car kind) 3)
                             (field-index kind field)
                             field))

(define (call-with-escape receiver) (call/ec receiver))
