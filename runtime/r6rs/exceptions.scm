;;; On Racket and Guile, R7RS's exceptions are R6RS's in a program that has both.

(define (r7rs:with-exception-handler handler thunk)
  (r6rs:with-exception-handler handler thunk))

(define (r7rs:raise raised) (r6rs:raise raised))

(define (r7rs:raise-continuable raised) (r6rs:raise-continuable raised))

(define (call-in-new-state thunk) (thunk))

(define (r7rs:error message . irritants)
  (r6rs:raise (r6rs:condition (r6rs:make-error)
                              (r6rs:make-message-condition message)
                              (r6rs:make-irritants-condition irritants))))

(define (raise-read-error message . irritants)
  (r6rs:raise (r6rs:condition (r6rs:make-lexical-violation)
                              (r6rs:make-message-condition (string-append
                                                             "read: "
                                                             message))
                              (r6rs:make-irritants-condition irritants))))

(define (r7rs:error-object? x) (r6rs:condition? x))

(define (r7rs:read-error? x) (r6rs:lexical-violation? x))

(define (r7rs:file-error? x) (r6rs:i/o-error? x))

(define (r7rs:error-object-message x)
  (if (r6rs:message-condition? x) (r6rs:condition-message x) ""))

(define (r7rs:error-object-irritants x)
  (if (r6rs:irritants-condition? x) (r6rs:condition-irritants x) '()))

;; A typed module's exception is sealed in the one irritant of a condition.
(define (carrying exception message)
  (r6rs:condition (r6rs:make-error)
                  (r6rs:make-message-condition message)
                  (r6rs:make-irritants-condition (list (seal-value
                                                         'exception
                                                         exception)))))

(define (carried-by raised)
  (and (r6rs:condition? raised) (exception-among raised)))
