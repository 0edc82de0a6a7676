(let ([output (current-output-port)])
  ;; Runs before a program that `letstar run` gives to Racket.
  (print-mpair-curly-braces #f)
  (uncaught-exception-handler
   (lambda (raised)
     (define (is-broken-pipe? raised)
       (and (exn:fail:filesystem:errno? raised)
            (equal? (exn:fail:filesystem:errno-errno raised) '(32 . posix))))
     (with-handlers ([void void])
       (unless (or (exn:break? raised) (is-broken-pipe? raised))
         (flush-output output)
         (eprintf "error: ~a\n" (if (exn? raised) (exn-message raised) raised))))
     (exit (if (exn:break? raised) 130 3)))))
