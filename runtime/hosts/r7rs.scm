;;; For R7RS libraries and programs.

(define (void) (if #f #f))

(define (fault message) (r7rs:error message))

;; Takes a message and irritants, perhaps after the name of the culprit.
(define (error* . parts)
  (cond
    ((and (pair? parts) (string? (car parts))) (apply r7rs:error parts))
    ((and (pair? parts) (symbol? (car parts))
          (pair? (cdr parts)) (string? (cadr parts)))
     (apply r7rs:error
            (string-append (symbol->string (car parts)) ": " (cadr parts))
            (cddr parts)))
    (else (apply r7rs:error "error" parts))))

;; Guile would otherwise take the encoding from the locale.
(define (use-utf-8)
  (cond-expand
    (guile
     (false-if-exception (setlocale LC_CTYPE "C.UTF-8"))
     (fluid-set! %default-port-encoding "UTF-8")
     (set-port-encoding! (current-input-port) "UTF-8")
     (set-port-encoding! (current-output-port) "UTF-8")
     (set-port-encoding! (current-error-port) "UTF-8"))
    (else #f)))

;; R7RS cannot ask this.
(define (accepts-arguments? procedure count) #t)

;; There is no asking whether it needs a bound.
(define (apply-hash hash key)
  (guard (failure (#t (hash key 536870909))) (hash key)))

(define (exact->inexact number) (inexact number))

(define (inexact->exact number) (exact number))

;;; R7RS cannot make a record type while running, so all kinds share one.

;;= any:
(define-record-type any:record-type
  (any:record kind slots)
  any:record?
  (kind any:record-kind)
  (slots any:record-slots))

(define (record-kind name fields) (cons name fields))

(define (make-constructor kind)
  (lambda slots
    (unless (= (length slots) (length (cdr kind)))
      (r7rs:error "wrong number of fields for a record" (car kind)))
    (any:record kind (list->vector slots))))

(define (record-tester kind)
  (lambda (value)
    (and (any:record? value) (eq? (any:record-kind value) kind))))

(define (slots-of kind value)
  (if ((record-tester kind) value)
      (any:record-slots value)
      (r7rs:error "expected a record of the type" (car kind))))

(define (record-getter kind field)
  (let ((index (field-index kind field)))
    (lambda (record) (vector-ref (slots-of kind record) index))))

(define (record-setter kind field)
  (let ((index (field-index kind field)))
    (lambda (record value) (vector-set! (slots-of kind record) index value))))

;;; What stands behind R7RS's syntax, where the host has the syntax itself.

(define (r7rs:make-lazy thunk) (delay (thunk)))

(define (r7rs:make-lazy-chain thunk) (delay-force (thunk)))

(define (r7rs:call-with-parameters parameters news thunk)
  (if (null? parameters)
      (thunk)
      (parameterize (((car parameters) (car news)))
        (r7rs:call-with-parameters (cdr parameters) (cdr news) thunk))))

;; A typed module's exception is sealed in the one irritant of an error
;; object.
(define (carrying exception message)
  (guard (carrier (#t carrier))
    (r7rs:error message (seal-value 'exception exception))))

(define (carried-by raised)
  (and (r7rs:error-object? raised) (exception-among raised)))
