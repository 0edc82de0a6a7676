(define (show value) (write value) (newline))

;; Each is used before it is defined, and means something else to a host.
(define (early) (list (sort 1) (assert 2) (iota 3) (time 4) (while 5) (struct 6) (1+ 7)))
(define (sort x) (- x))
(define (assert x) (- x))
(define (iota x) (- x))
(define (time x) (- x))
(define (while x) (- x))
(define (struct x) (- x))
(define (1+ x) (- x))
(show (early))

(define void 'void)
(define require 'require)
(define define-values 'define-values)
(define (length items) 'mine)
(define (exit-status x) x)
(define |odd name| 1)
(define odd_name 2)
(define |#%app| 3)
(show (list void require define-values (length '()) (exit-status 0) |odd name| odd_name |#%app|))

(define-syntax thunk (syntax-rules () ((_ value) (lambda () (cond (#f 0) (else (list 'is value)))))))
(show (let ((lambda 1) (else 2) (list 3) (quote 4) (cond 5))
        ((thunk (+ lambda else list quote cond)))))

(define-syntax with-own (syntax-rules () ((_ other) (lambda (x other) (cons x other)))))
(show ((with-own x) 1 2))

(define-syntax define-hidden
  (syntax-rules () ((_ getter value) (begin (define hidden value) (define (getter) hidden)))))
(define-hidden first 1)
(define-hidden second 2)
(define hidden_2 3)
(show (list (first) (second) hidden_2))

(define (interleaved define-values begin)
  (display define-values)
  (define later begin)
  (values later))
(show (interleaved 'a 'b))
