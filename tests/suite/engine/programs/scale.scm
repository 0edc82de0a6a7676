;; Deep recursion, long lists, long loops and long chains of closures.
(define (show x) (write x) (newline))
(define size 300000)

(define (count-down n) (if (= n 0) '() (cons n (count-down (- n 1)))))
(define numbers (count-down size))
(show (apply + (map (lambda (n) (* n 2)) numbers)))
(show (equal? numbers (vector->list (list->vector numbers))))

(define (ping n) (cond ((= n 0) 'ping) (else (and #t (or #f (pong (- n 1) n))))))
(define (pong n ignored) (if (= n 0) 'pong (let ((m (- n 1))) (ping m))))
(show (ping 1000001))

(define (sum-to n k) (if (= n 0) (k 0) (sum-to (- n 1) (lambda (sum) (k (+ sum n))))))
(show (sum-to size (lambda (sum) sum)))
