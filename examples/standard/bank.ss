;;; Chez's modules: an account that keeps its balance to itself, and a macro that reads a table while compiling.
(import (chezscheme))

(meta define fees '((withdrawal . 2) (deposit . 0)))

(define-syntax (fee form)
  (syntax-case form ()
    ((_ kind) (cdr (assq (datum kind) fees)))))

(module account (deposit! withdraw! balance)
  (define held 0)
  (define (change! amount) (set! held (+ held amount)))
  (define (balance) held)
  (define (deposit! amount) (change! (- amount (fee deposit))))
  (define (withdraw! amount) (change! (- (+ amount (fee withdrawal))))))

(define (report label)
  (import (only account balance))
  (for-each display (list label ": " (balance) "\n")))

(import (prefix account my-))
(my-deposit! 100)
(report "after a deposit")
(my-withdraw! 30)
(report "after a withdrawal")
