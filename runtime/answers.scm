;;; How the REPL prints what an entry came to.

;; A continuation may bring an earlier entry here again.
(define latest-answers '())

(define (keep-answers thunk)
  (set! latest-answers '())
  (call-with-values thunk (lambda all (set! latest-answers all))))

(define (print-answers)
  (for-each (lambda (answer)
              (cond ((not (eq? answer (void))) (r7rs:write answer) (newline))))
            latest-answers))

(define (print-typed-answer value type)
  (write-value value (current-output-port))
  (display " : ")
  (display type)
  (newline))
