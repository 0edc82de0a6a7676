(import (scheme base) (scheme lazy) (scheme case-lambda) (check))
(define depth (make-parameter "2" string->number))
(define trail '())
(define (note! x) (set! trail (cons x trail)))
(define-values (low high . others) (values 1 2 3 4))
(define pick (case-lambda ((a) 'one) ((a b . more) more)))
(define (countdown n) (if (zero? n) (delay 'end) (delay-force (countdown (- n 1)))))
(check
 (list low high others) (1 2 (3 4))
 (let () (define-values (a b) (values 1 2)) (define-values all (values a b)) all) (1 2)
 (list (pick 1) (pick 1 2 3)) (one (3))
 (list (force (countdown 20000)) (force 5) (promise? (make-promise 1))) (end 5 #t)
 (list (depth) (parameterize ((depth "7")) (depth)) (depth)) (2 7 2)
 (guard (e (#t (depth))) (parameterize ((depth "7")) (raise 'out))) 2
 (guard (e ((assq 'code e) => cdr)) (raise '((code . 42)))) 42
 (guard (e ((symbol? e) e)) (guard (e ((string? e) 'inner)) (raise 'passed))) passed
 (guard (e ((error-object? e) (error-object-irritants e))) (error "no" 1 "two")) (1 "two")
 (guard (e ((error-object? e) (string? (error-object-message e)))) (vector-ref (vector) 0)) #t
 (with-exception-handler (lambda (e) 5)
   (lambda () (guard (e (#f 0)) (+ 1 (raise-continuable 'ask))))) 6
 (fails (with-exception-handler (lambda (e) 0) (lambda () (raise 'once)))) #t
 (guard (e (#t 'outer))
   (with-exception-handler (lambda (e) (car e)) (lambda () (raise 5)))) outer
 (begin (guard (e (#t (note! 'caught)))
          (dynamic-wind (lambda () (note! 'in)) (lambda () (car low)) (lambda () (note! 'out))))
        trail)
 (caught out in)
 (call-with-values (lambda () (guard (e (#f 0)) (values 1 2))) list) (1 2)
 (let ((... 1)) (let-syntax ((q (syntax-rules () ((_ a ...) '(... a))))) (q 5 6))) (6 5)
 (cond-expand ((and r7rs (not chez) (not racket) (not guile) srfi-1) 'portable)) portable
 (and (memq 'letstar (features)) #t) #t)
(finish)
