;;; R7RS's syntax, for the templates of the macros that a library exports.

(define-syntax r7rs:if
  (syntax-rules ()
    ((_ test then) (when test then))
    ((_ test then otherwise) (if test then otherwise))))

(define-syntax r7rs:case
  (syntax-rules ()
    ((_ value clause ...) (let ((key value)) (case-clauses key clause ...)))))

(define-syntax case-clauses
  (syntax-rules (else =>)
    ((_ key) (void))
    ((_ key (else => receive)) (receive key))
    ((_ key (else . body)) (begin . body))
    ((_ key (data . body) . more)
     (if (memv key (quote data))
         (case-clauses key (else . body))
         (case-clauses key . more)))))

(define-syntax r7rs:delay
  (syntax-rules () ((_ value) (r7rs:make-lazy (lambda () value)))))

(define-syntax r7rs:delay-force
  (syntax-rules () ((_ promise) (r7rs:make-lazy-chain (lambda () promise)))))

;; No use matches, so the host refuses it and shows the message.
(define-syntax r7rs:syntax-error (syntax-rules ()))

(define-syntax r7rs:let*-values
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ ((names value) . more) . body)
     (call-with-values (lambda () value)
       (lambda names (r7rs:let*-values more . body))))))

(define-syntax r7rs:let-values
  (syntax-rules ()
    ((_ () . body) (let () . body))
    ((_ ((names value) . more) . body)
     (call-with-values (lambda () value)
       (lambda all
         (r7rs:let-values more (apply (lambda names . body) all)))))))

(define-syntax r7rs:define-record-type
  (syntax-rules ()
    ((_ name (make given ...) is? (field . procedures) ...)
     (begin (define name (record-kind 'name '(field ...)))
            (define make (record-maker name '(given ...)))
            (define is? (record-tester name))
            (define-field name field . procedures) ...))))

(define-syntax define-field
  (syntax-rules ()
    ((_ kind field get) (define get (record-getter kind 'field)))
    ((_ kind field get put!)
     (begin
       (define-field kind field get)
       (define put! (record-setter kind 'field))))))
