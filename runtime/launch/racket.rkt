(let ([output (current-output-port)])
  ;; Runs before a program that `letstar run` gives to Racket.
  (print-mpair-curly-braces #f)
  (uncaught-exception-handler
   (lambda (raised)
     (define (is-broken-pipe? raised)
       (and (exn:fail:filesystem:errno? raised)
            (equal? (exn:fail:filesystem:errno-errno raised) '(32 . posix))))
     (with-handlers ([void void]) (flush-output output))
     (cond
       [(exn:break? raised) (exit 130)]
       ;; A reader that has gone away, as `head` does, is no fault.
       [(is-broken-pipe? raised) (exit 0)]
       [else
        (eprintf "error: ~a\n" (if (exn? raised) (exn-message raised) raised))
        (exit 3)]))))
