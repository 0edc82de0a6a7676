;;; R7RS on the built-in engine, where the portable files would not do.

;; An error stops the machine, which then calls `%raise-host-error`.
(define (catching-host-errors thunk) (thunk))

(define (%raise-host-error message) (r7rs:raise (make-error-object #f message '())))

(define (r7rs:exit . status) (%rewind '()) (%apply exit status))

(define (r7rs:emergency-exit . status) (%apply exit status))

(define (r7rs:command-line) (%strings %argument 0))

(define (r7rs:get-environment-variables)
  (map (lambda (name) (cons name (r7rs:get-environment-variable name)))
       (%strings %variable-name 0)))

(define (%strings fetch index)
  (let ((text (fetch index))) (if text (cons text (%strings fetch (+ index 1))) '())))

(define (r7rs:current-second) (/ (r7rs:current-jiffy) 1000000.0))

(define (case-lambda . clauses)
  (lambda arguments (%apply (%clause-for (length arguments) clauses) arguments)))

(define (%clause-for count clauses)
  (cond ((null? clauses) (error "no clause of a case-lambda takes so many arguments:" count))
        ((accepts-arguments? (car clauses) count) (car clauses))
        (else (%clause-for count (cdr clauses)))))

(define (r7rs:identity-hash x)
  (if (or (number? x) (symbol? x) (char? x)) (r7rs:content-hash x) (%address x (cons x #f))))

;; The clauses of a guard may have stored other places since.
(define (reraiser go-back condition)
  (let ((place (current-place)))
    (lambda () (go-back (lambda () (note-place place) (r7rs:raise-continuable condition))))))
