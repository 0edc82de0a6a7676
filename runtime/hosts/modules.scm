;;; For programs that have Scheme modules and loops.

;; Hands the values of a module's body to a procedure, from inside that body.
(define-syntax pass-values
  (syntax-rules (let let*-values values)
    ((_ next (values export ...)) (next export ...))
    ((_ next (let () form ... last))
     (let () form ... (pass-values next last)))
    ((_ next (let*-values bindings form ... last))
     (let*-values bindings form ... (pass-values next last)))
    ((_ next other) (call-with-values (lambda () other) next))))

;; The standard form, but one through which the host can inline procedures.
(define-syntax let*-values
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ ((names value) . more) . body)
     (let ((next (lambda names (let*-values more . body))))
       (pass-values next value)))))
