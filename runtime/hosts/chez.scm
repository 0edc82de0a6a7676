;;; For scripts that only Chez is to run.

;;= chez:
(import (prefix (chezscheme) chez:))

;;= rnrs:
(import (prefix (rnrs) rnrs:))

;; Stops at once, with no unwinding.
(define (exit . status)
  (($primitive $current-winders) '())
  (chez:exit (exit-status status)))

(define (fault message)
  (flush-output-port (console-output-port))
  (fprintf (console-error-port) "~a~%" message)
  (exit 3))

(define (open-output-file name)
  (flushed-at-exit (chez:open-output-file name 'truncate)))

;; Chez would say nothing of what it cannot write as it exits.
(define (flushed-at-exit port)
  (when (null? open-files)
    (let ((leave (exit-handler)))
      (exit-handler (lambda status (flush-files) (apply leave status)))))
  (set! open-files (cons port (remp port-closed? open-files)))
  port)

(define open-files '())

(define (flush-files)
  (for-each (lambda (port)
              (chez:dynamic-wind void
                                 (lambda () (flush-output-port port))
                                 (lambda () (clear-output-port port))))
            (remp port-closed? open-files)))

(define (set-record-writer! type writer) (record-writer type writer))

(define (call-with-output-file name receiver)
  (chez:call-with-output-file name receiver 'truncate))

(define (with-output-to-file name thunk)
  (chez:with-output-to-file name thunk 'truncate))

;; The host's own loses the sign of a zero.
(define round
  (let ((rounded chez:round))
    (lambda (x)
      (if (and (inexact? x) (<= -0.5 x 0.5)) (* x 0.0) (rounded x)))))

(define (accepts-arguments? procedure count)
  (logbit? count (procedure-arity-mask procedure)))

;; An error ends the program at once, so that no `after` thunk can escape from
;; it.
(define strict-dynamic-wind
  (begin
    (current-exception-state
      (create-exception-state
        (lambda (raised)
          (unless (warning? raised)
            (fault (call-with-string-output-port
                     (lambda (port) (display-condition raised port))))))))
    dynamic-wind))
