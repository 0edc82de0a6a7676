;;; For a program that `letstar run` gives to Chez or Guile. The launcher supplies
;;; the names that start with `launcher:`.

(define-syntax note-place (syntax-rules () ((_ number) (launcher:note number))))

(define (current-place) (launcher:place))

(define (fault message) (launcher:fail "own" message))

;; The clauses of a guard may have stored other places since.
(define (reraiser go-back condition)
  (let ((place (current-place)))
    (lambda () (go-back (lambda () (note-place place) (r7rs:raise-continuable condition))))))
