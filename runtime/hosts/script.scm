;;; For every program of the `scheme` target. This runs on Chez, Guile and
;;; Racket's top level, so it uses only what all three have.

;;= let*-values
;; Guile must import `let*-values`. To other Schemes the next line is a comment.
#;| (use-modules ((srfi srfi-11) #:select (let*-values))) #;|

(define (void) (when #f #f))

;; Closing the output is the one way to flush it that all hosts share.
(define (fault message)
  (close-output-port (current-output-port))
  (display message (current-error-port))
  (newline (current-error-port))
  (exit 3))

;; Guile would otherwise take the encoding from the locale. Only it spells this
;; number so.
(define (use-utf-8)
  (when (string=? (number->string 1e21) "1.0e21")
    (fluid-set! %default-port-encoding "UTF-8")
    (set-port-encoding! (current-input-port) "UTF-8")
    (set-port-encoding! (current-output-port) "UTF-8")
    (set-port-encoding! (current-error-port) "UTF-8")))
