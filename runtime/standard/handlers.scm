;;; R7RS's exceptions, for the hosts whose own cannot be resumed as R7RS says.
;;; Each host supplies `catching-host-errors`, which raises its errors here.

(define current-handlers '())

(define (with-handler-stack handlers thunk)
  (let ((outer current-handlers))
    (dynamic-wind (lambda () (set! current-handlers handlers))
                  (lambda () (catching-host-errors thunk))
                  (lambda () (set! current-handlers outer)))))

;; Catching a host's error unwinds, so it must be caught inside the
;; parameters.
(define (call-in-new-state thunk)
  (if (null? current-handlers) (thunk) (catching-host-errors thunk)))

(define (r7rs:with-exception-handler handler thunk)
  (unless (procedure? handler)
    (r7rs:error "a handler must be a procedure" handler))
  (with-handler-stack (cons handler current-handlers) thunk))

(define (raise-uncaught raised) (fault (uncaught-message raised)))

;; A typed module's message starts with its place.
(define (uncaught-message raised)
  (string-append (if (carried-by raised) "" "error: ")
                 (describe-raised raised)))

(define (call-handler raised afterwards)
  (let ((handlers current-handlers))
    (if (null? handlers)
        (raise-uncaught raised)
        (with-handler-stack (cdr handlers)
                            (lambda ()
                              (call-with-values (lambda ()
                                                  ((car handlers) raised))
                                afterwards))))))

(define (r7rs:raise-continuable raised) (call-handler raised values))

(define (r7rs:raise raised)
  (call-handler raised
                (lambda ignored
                  (r7rs:raise (make-error-object
                                'returned
                                "a handler returned from the raise of"
                                (list raised))))))

(define (r7rs:error message . irritants)
  (r7rs:raise (make-error-object #f message irritants)))

(define (raise-read-error message . irritants)
  (r7rs:raise (make-error-object 'read (string-append "read: " message)
                                 irritants)))

(define (r7rs:read-error? x)
  (and (r7rs:error-object? x) (eq? (error-cause x) 'read)))

(define (r7rs:file-error? x)
  (and (r7rs:error-object? x) (eq? (error-cause x) 'file)))

(define error-kind (record-kind 'error-object '(cause message irritants)))
(define make-error-object
  (record-maker error-kind '(cause message irritants)))
(define r7rs:error-object? (record-tester error-kind))
(define error-cause (record-getter error-kind 'cause))
(define r7rs:error-object-message (record-getter error-kind 'message))
(define r7rs:error-object-irritants (record-getter error-kind 'irritants))

(define (carrying exception message)
  (make-error-object (vector exception) message '()))

(define (carried-by raised)
  (and (r7rs:error-object? raised)
       (vector? (error-cause raised))
       (vector-ref (error-cause raised) 0)))
