;;; Typed code's exceptions where they may meet Scheme's: as error objects. The host's
;;; file supplies `carrying` and `carried-by`, which put one in and take it out.

(define (signal-exception exception message)
  (raise-carrier (carrying exception (message))))

(define (exception->string exception)
  (value->string (without-opaque-parts exception)))

(define (raise-carrier carrier) (r7rs:raise carrier))

;; ARMS gets the exception, and a thunk that passes it on.
(define (try-catching body arms)
  ((call-with-escape
    (lambda (leave)
      (r7rs:with-exception-handler
       (lambda (raised)
         (if (carried-by raised)
             (leave (lambda ()
                      (arms (carried-by raised)
                            (lambda () (raise-carrier raised)))))
             (r7rs:raise-continuable raised)))
       (lambda () (let ((result (body))) (lambda () result))))))))
