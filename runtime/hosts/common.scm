;;; For every real host, unless an earlier file has its own version.

(define (exit-status arguments)
  (cond
    ((null? arguments) 0)
    ((not (car arguments)) 1)
    ((integer? (car arguments)) (modulo (inexact->exact (car arguments)) 256))
    (else 0)))

(define (make-delayed thunk) (delay (thunk)))

;; Top-level forms. After one that a continuation has run again comes the
;; first that has not started, as when a file is loaded.
(define (run-in-turn . forms)
  (let next ()
    (when (pair? forms)
      (let ((form (car forms))) (set! forms (cdr forms)) (form) (next)))))

;; A copy of a literal that the program may change.
(define (mutable-copy datum)
  (cond
    ((pair? datum)
     (cons (mutable-copy (car datum)) (mutable-copy (cdr datum))))
    ((vector? datum) (list->vector (mutable-copy (vector->list datum))))
    ((string? datum) (string-copy datum))
    (else datum)))

(define (symbol->mutable-string symbol) (string-copy (symbol->string symbol)))

(define (number->mutable-string . number-and-radix)
  (string-copy (apply number->string number-and-radix)))

;;; Records, over those of R6RS. A kind is the host's type and the field names.

(define (make-descriptor name fields)
  (rnrs:make-record-type-descriptor
    name #f #f #f #f
    (list->vector (map (lambda (field) (list 'mutable field)) fields))))

(define (record-kind name fields) (cons (make-descriptor name fields) fields))

(define (field-index kind field)
  (- (length (cdr kind)) (length (memq field (cdr kind)))))

(define (make-constructor kind)
  (rnrs:record-constructor
    (rnrs:make-record-constructor-descriptor (car kind) #f #f)))

;; The fields that are not GIVEN start as #f.
(define (record-maker kind given)
  (let ((make (make-constructor kind)))
    (if (equal? given (cdr kind))
        make
        (lambda arguments
          (let ((known (map cons given arguments)))
            (apply make
                   (map (lambda (field)
                          (and (assq field known) (cdr (assq field known))))
                        (cdr kind))))))))

(define (record-tester kind) (rnrs:record-predicate (car kind)))

(define (record-getter kind field)
  (rnrs:record-accessor (car kind) (field-index kind field)))

(define (record-setter kind field)
  (rnrs:record-mutator (car kind) (field-index kind field)))

;;; R7RS's forms, where the host's of those names mean something else.

(define-syntax r7rs:guard
  (syntax-rules (else)
    ((_ (name clause ... (else . last)) . body)
     (r7rs:call-with-guard (lambda () . body)
                           (lambda (name reraise)
                             (cond clause ... (else . last)))))
    ((_ (name clause ...) . body)
     (r7rs:call-with-guard (lambda () . body)
                           (lambda (name reraise)
                             (cond clause ... (else (reraise))))))))

(define-syntax r7rs:parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) . body)
     (r7rs:call-with-parameters (list parameter ...)
                                (list value ...)
                                (lambda () . body)))))
