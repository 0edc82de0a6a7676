;;; The likely cases of generic operations, which -O puts in line on Chez and Racket.
;;; The name after the colon is the operation that each stands for.

(define-inline (float:+ a b)
  (if (and (flonum? a) (flonum? b)) (fl+ a b) (+ a b)))

(define-inline (float:- a b)
  (if (and (flonum? a) (flonum? b)) (fl- a b) (- a b)))

(define-inline (float:* a b)
  (if (and (flonum? a) (flonum? b)) (fl* a b) (* a b)))

(define-inline (float:/ a b)
  (if (and (flonum? a) (flonum? b)) (fl/ a b) (/ a b)))

(define-inline (float:= a b)
  (if (and (flonum? a) (flonum? b)) (fl= a b) (= a b)))

(define-inline (float:< a b)
  (if (and (flonum? a) (flonum? b)) (fl< a b) (< a b)))

(define-inline (float:> a b)
  (if (and (flonum? a) (flonum? b)) (fl> a b) (> a b)))

(define-inline (float:<= a b)
  (if (and (flonum? a) (flonum? b)) (fl<= a b) (<= a b)))

(define-inline (float:>= a b)
  (if (and (flonum? a) (flonum? b)) (fl>= a b) (>= a b)))

(define-inline (float:sqrt a)
  (if (and (flonum? a) (fl> a 0.0)) (flsqrt a) (sqrt a)))

(define-inline (float:abs a) (if (flonum? a) (flabs a) (abs a)))
