;;; For R7RS libraries alone.

;; Guile 3.0.11's `define-values` fails at the top level of a library.
(define-syntax define-values
  (syntax-rules ()
    ((_ () value) (define nothing (call-with-values (lambda () value) (lambda () #f))))
    ((_ (name ... last) value)
     (begin
       (define name #f) ...
       (define last
         (let ((all (call-with-values (lambda () value)
                      (lambda (name ... last) (list name ... last)))))
           (begin (set! name (car all)) (set! all (cdr all))) ...
           (car all)))))
    ((_ (name ... . rest) value)
     (define-values (name ... rest)
       (call-with-values (lambda () value)
         (lambda (name ... . rest) (values name ... rest)))))))
