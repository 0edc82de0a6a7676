;;; For R7RS libraries alone.

;; Guile 3.0.11's own fails at the top level of a library.
(define-syntax define-values
  (syntax-rules ()
    ((_ (name ...) value)
     (begin
       (define remaining
         (call-with-values (lambda () value) (lambda (name ...) (list name ...))))
       (define name
         (let ((first (car remaining)))
           (set! remaining (cdr remaining))
           first))
       ...))
    ((_ (name ... . rest) value)
     (define-values (name ... rest)
       (call-with-values (lambda () value) (lambda (name ... . rest) (values name ... rest)))))))
