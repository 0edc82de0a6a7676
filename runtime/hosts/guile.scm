;;; For scripts that only Guile is to run.

;;= let*-values
(use-modules (srfi srfi-11))

(define (void) *unspecified*)

;; Guile would otherwise take the encoding from the locale.
(define (use-utf-8)
  (false-if-exception (setlocale LC_CTYPE "C.UTF-8"))
  (fluid-set! %default-port-encoding "UTF-8")
  (set-port-encoding! (current-input-port) "UTF-8")
  (set-port-encoding! (current-output-port) "UTF-8")
  (set-port-encoding! (current-error-port) "UTF-8"))

;; Stops at once, with no unwinding.
(define (exit . status)
  (flush-all-ports)
  (primitive-exit (exit-status status)))

(define (fault message)
  (flush-all-ports)
  (format (current-error-port) "~a~%" message)
  (exit 3))

;; The host's own loses the sign of a zero.
(define round
  (let ((rounded (@ (guile) round)))
    (lambda (x)
      (if (and (inexact? x) (<= -0.5 x 0.5)) (* x 0.0) (rounded x)))))

(define (accepts-arguments? procedure count)
  (let ((arity (procedure-minimum-arity procedure)))
    (or (not arity)
        (and (>= count (car arity))
             (or (caddr arity) (<= count (+ (car arity) (cadr arity))))))))

;; A jump makes Guile 3.0.8 leave and enter the innermost extent that it stays
;; in, so that one is made harmless.
(define dynamic-wind
  (let ((wind (@ (guile) dynamic-wind)) (spare (make-fluid)))
    (lambda (before thunk after)
      (wind before (lambda () (with-fluids ((spare #f)) (thunk))) after))))

;; An error ends the program at once, so that no `after` thunk can escape from
;; it.
(define (strict-dynamic-wind before thunk after)
  (define (stop key . arguments)
    (when (null? current-handlers)
      (print-exception (current-error-port) #f key arguments)
      (exit 3)))
  (dynamic-wind before (lambda () (with-throw-handler #t thunk stop)) after))

;;; Records, over Guile's own.

(define (make-descriptor name fields) (make-record-type name fields))

(define (make-constructor kind) (record-constructor (car kind)))

(define (record-tester kind) (record-predicate (car kind)))

(define (record-getter kind field) (record-accessor (car kind) field))

(define (record-setter kind field) (record-modifier (car kind) field))

(define (call-with-escape receiver)
  (let ((tag (make-prompt-tag)))
    (call-with-prompt tag
      (lambda () (receiver (lambda (result) (abort-to-prompt tag result))))
      (lambda (rest result) result))))
