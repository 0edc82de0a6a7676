;; The macro reaches `note!`, which no other module can name.
(interface Trace (syntax traced))

(module ((exports Trace))
  (define (note! form value)
    (write form) (display " is ") (write value) (newline)
    value)
  (define-syntax traced
    (syntax-rules ()
      ((_ form) (note! 'form form)))))

(module ((imports Trace) (open Trace))
  (define note! "a name of our own")
  (traced (* 6 (traced (+ 3 4)))))
