;;; Racket's own R6RS.

;;= rnrs/base:
(require (prefix-in rnrs/base: rnrs/base-6))

;;= rnrs/unicode:
(require (prefix-in rnrs/unicode: rnrs/unicode-6))

;;= rnrs/bytevectors:
(require (prefix-in rnrs/bytevectors: rnrs/bytevectors-6))

;;= rnrs/lists:
(require (prefix-in rnrs/lists: rnrs/lists-6))

;;= rnrs/sorting:
(require (prefix-in rnrs/sorting: rnrs/sorting-6))

;;= rnrs/records/syntactic:
(require (prefix-in rnrs/records/syntactic: rnrs/records/syntactic-6))

;;= rnrs/records/procedural:
(require (prefix-in rnrs/records/procedural: rnrs/records/procedural-6))

;;= rnrs/records/inspection:
(require (prefix-in rnrs/records/inspection: rnrs/records/inspection-6))

;;= rnrs/exceptions:
(require (prefix-in rnrs/exceptions: rnrs/exceptions-6))

;;= rnrs/conditions:
(require (prefix-in rnrs/conditions: rnrs/conditions-6))

;;= rnrs/io/ports:
(require (prefix-in rnrs/io/ports: rnrs/io/ports-6))

;;= rnrs/io/simple:
(require (prefix-in rnrs/io/simple: rnrs/io/simple-6))

;;= rnrs/files:
(require (prefix-in rnrs/files: rnrs/files-6))

;;= rnrs/arithmetic/fixnums:
(require (prefix-in rnrs/arithmetic/fixnums: rnrs/arithmetic/fixnums-6))

;;= rnrs/arithmetic/flonums:
(require (prefix-in rnrs/arithmetic/flonums: rnrs/arithmetic/flonums-6))

;;= rnrs/arithmetic/bitwise:
(require (prefix-in rnrs/arithmetic/bitwise: rnrs/arithmetic/bitwise-6))

;;= rnrs/hashtables:
(require (prefix-in rnrs/hashtables: rnrs/hashtables-6))

;;= rnrs/enums:
(require (prefix-in rnrs/enums: rnrs/enums-6))

;;= rnrs/eval:
(require (prefix-in rnrs/eval: rnrs/eval-6))

;;= rnrs/mutable-strings:
(require (prefix-in rnrs/mutable-strings: rnrs/mutable-strings-6))

;;= rnrs/r5rs:
(require (prefix-in rnrs/r5rs: rnrs/r5rs-6))

(define-syntax-rule (r6rs:standard-condition-type name)
  (rnrs/records/syntactic:record-type-descriptor name))

(define (r6rs:make-file-options symbols)
  ((r6rs:enum-set-constructor (rnrs/io/ports:file-options)) symbols))

;; Racket lets no continuation back into the raise of one of its own errors.
(define (reraiser go-back condition)
  (lambda ()
    (if (exn? condition)
        (raise condition)
        (go-back (lambda () (r7rs:raise-continuable condition))))))
