;;; For Racket modules that change pairs, vectors or strings. Racket's literals
;;; are constant, so each is copied, once.

(require (only-in racket/base [pair? racket:pair?]))
(require (only-in racket/base [car racket:car]))
(require (only-in racket/base [cdr racket:cdr]))
(require (only-in racket/base [quote racket:quote]))
(require (only-in racket/base [read racket:read]))

(define (mutable-copy datum)
  (cond
    [(racket:pair? datum)
     (cons (mutable-copy (racket:car datum))
           (mutable-copy (racket:cdr datum)))]
    [(vector? datum)
     (build-vector (vector-length datum)
                   (lambda (index) (mutable-copy (vector-ref datum index))))]
    [(string? datum) (string-copy datum)]
    [else datum]))

(define (copied-once cell datum)
  (unless (unbox cell) (set-box! cell (mutable-copy datum)))
  (unbox cell))

;; Quoted data may be changed.
(require (for-syntax racket/base))
(define-syntax (quote form)
  (let* ([datum (cadr (syntax->list form))] [outer (syntax-e datum)])
    (if (or (pair? outer) (vector? outer) (string? outer))
        #`(copied-once #,(syntax-local-lift-expression #'(box #f))
                       (racket:quote #,datum))
        #`(racket:quote #,datum))))

;; So may string literals.
(define-syntax-rule (#%datum . datum) (quote datum))

(define (read . port) (mutable-copy (apply racket:read port)))
