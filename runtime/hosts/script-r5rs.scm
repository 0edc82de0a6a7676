;;; For programs of the `scheme` target that hold Scheme code. This runs on Chez
;;; and Guile, and evens out their differences.

;;= let*-values
(import (only (rnrs base) let*-values))

;; What this host calls NAME, or #f. Chez has its own names in an environment
;; that no definition changes.
(define (host-value name)
  (define (try form environment)
    (call-with-current-continuation
      (lambda (return)
        (with-exception-handler
          (lambda (unbound) (return #f))
          (lambda () (eval form environment))))))
  (let ((shared (interaction-environment)))
    (try name (or (try '(scheme-environment) shared) shared))))

;; Guile would otherwise take the encoding from the locale.
(define (use-utf-8)
  (let ((set-encoding! (host-value 'set-port-encoding!)))
    (when set-encoding!
      ((host-value 'fluid-set!) (host-value '%default-port-encoding) "UTF-8")
      (set-encoding! (current-input-port) "UTF-8")
      (set-encoding! (current-output-port) "UTF-8")
      (set-encoding! (current-error-port) "UTF-8"))))

;; Stops at once, with no unwinding.
(define exit
  (let ((stop (or (host-value 'primitive-exit) (host-value 'exit)))
        (set-winders! (host-value '($primitive $current-winders))))
    (lambda status
      (when set-winders! (set-winders! '()))
      (stop (exit-status status)))))

;; Chez refuses to replace a file unless it is told to.
(define (replacing name)
  (let ((open (host-value name))
        (options (if (host-value 'scheme-version) '(truncate) '())))
    (lambda arguments (apply open (append arguments options)))))

(define open-output-file (replacing 'open-output-file))

(define call-with-output-file (replacing 'call-with-output-file))

(define with-output-to-file (replacing 'with-output-to-file))

;; The host's own loses the sign of a zero.
(define round
  (let ((rounded (host-value 'round)))
    (lambda (x)
      (if (and (inexact? x) (<= -0.5 x 0.5)) (* x 0.0) (rounded x)))))

(define accepts-arguments?
  (let ((arity-mask (host-value 'procedure-arity-mask))
        (minimum-arity (host-value 'procedure-minimum-arity)))
    (lambda (procedure count)
      (if arity-mask
          (odd? (floor (/ (arity-mask procedure) (expt 2 count))))
          (let ((arity (minimum-arity procedure)))
            (or (not arity)
                (and (>= count (car arity))
                     (or (caddr arity)
                         (<= count (+ (car arity) (cadr arity)))))))))))

;; An error ends the program at once, so that no `after` thunk can escape from
;; it.
(define strict-dynamic-wind
  (let* ((show (or (host-value 'display-condition) write))
         (stop (lambda (raised)
                 (show raised (current-error-port))
                 (fault ""))))
    (lambda (before thunk after)
      (dynamic-wind before (lambda () (with-exception-handler stop thunk))
                    after))))

(define (set-record-writer! type writer)
  (when (host-value 'scheme-version)
    ((host-value 'record-writer) type writer)))

;;= rnrs:
(import (prefix (rnrs records procedural) rnrs:))

;;= define-record-type
(import (rnrs records syntactic))
