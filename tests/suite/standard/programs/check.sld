;;; Each program prints only the checks that fail, and then how many there were.
(define-library (check)
  (export check fails written finish)
  (import (scheme base) (scheme write))
  (begin
    (define count 0)
    (define (compare form found wanted)
      (set! count (+ count 1))
      (unless (equal? found wanted) (write (list form 'gave found)) (newline)))
    (define-syntax check
      (syntax-rules ()
        ((_) #t)
        ((_ form wanted more ...)
         (begin (compare 'form (guard (e ((error-object? e) (error-object-message e))) form) 'wanted)
                (check more ...)))))
    (define-syntax fails (syntax-rules () ((_ form) (guard (e (#t #t)) form #f))))
    (define (written print x)
      (let ((port (open-output-string))) (print x port) (get-output-string port)))
    (define (finish) (display (if (> count 5) "done" "too few checks")))))
