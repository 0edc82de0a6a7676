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

;; Racket's own would make immutable pairs, in a macro that a library exports.
(define-syntax-rule (quasiquote template) (quasi template ()))

;; The second operand has one pair of brackets for each inner quasiquote.
(define-syntax quasi
  (syntax-rules (quasiquote unquote unquote-splicing)
    [(_ (unquote value) ()) value]
    [(_ (unquote inner) (depth)) (list 'unquote (quasi inner depth))]
    [(_ (quasiquote inner) depth) (list 'quasiquote (quasi inner (depth)))]
    [(_ ((unquote-splicing items) . rest) ()) (append items (quasi rest ()))]
    [(_ (unquote-splicing inner) (depth))
     (list 'unquote-splicing (quasi inner depth))]
    [(_ (first . rest) depth) (cons (quasi first depth) (quasi rest depth))]
    [(_ #(item ...) depth) (list->vector (quasi (item ...) depth))]
    [(_ datum depth) 'datum]))

;; So may string literals.
(define-syntax-rule (#%datum . datum) (quote datum))

(define (read . port) (mutable-copy (apply racket:read port)))
