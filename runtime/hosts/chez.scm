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

(define (open-output-file name) (chez:open-output-file name 'truncate))

(define (call-with-output-file name receiver)
  (chez:call-with-output-file name receiver 'truncate))

(define (with-output-to-file name thunk)
  (chez:with-output-to-file name thunk 'truncate))

(define (accepts-arguments? procedure count)
  (logbit? count (procedure-arity-mask procedure)))

;; An error ends the program at once, so that no `after` thunk can escape from it.
(define strict-dynamic-wind
  (begin
    (current-exception-state
      (create-exception-state
        (lambda (raised)
          (unless (warning? raised)
            (fault (call-with-string-output-port
                     (lambda (port) (display-condition raised port))))))))
    dynamic-wind))
