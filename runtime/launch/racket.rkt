(begin
  ;; Loads a program that `letstar run` gives to Racket.
  (require (only-in racket/fixnum make-fxvector fxvector-ref))
  (define output (current-output-port))
  (define places (make-fxvector 1 0))
  ;; As bytes, a path is the same in every locale.
  (define (path-in variable)
    (bytes->path (environment-variables-ref (current-environment-variables) variable)))
  (define (fail whose line)
    (with-handlers ([void void]) (flush-output output))
    (with-output-to-file (path-add-extension (path-in #"LETSTAR_REPORT") #".stack")
      (lambda ()
        (for ([frame (continuation-mark-set->context (current-continuation-marks))])
          (displayln (or (car frame) "")))))
    (with-output-to-file (path-in #"LETSTAR_REPORT")
      (lambda () (printf "~a ~a ~a" (fxvector-ref places 0) whose line)))
    (exit 3))
  (define (is-broken-pipe? raised)
    (and (exn:fail:filesystem:errno? raised)
         (equal? (exn:fail:filesystem:errno-errno raised) '(32 . posix))))
  (current-locale #f)
  (define arguments
    (for/list ([codes (with-input-from-file (path-in #"LETSTAR_ARGUMENTS") read)])
      (list->string (map integer->char codes))))
  (current-command-line-arguments (list->vector (cdr arguments)))
  (print-mpair-curly-braces #f)
  (print-as-expression #f)
  (uncaught-exception-handler
   (lambda (raised)
     (cond
       [(exn:break? raised) (exit 130)]
       ;; A reader that has gone away, as `head` does, is no fault.
       [(is-broken-pipe? raised) (with-handlers ([void void]) (flush-output output)) (exit 0)]
       [else (fail "host" (format "error: ~a" (if (exn? raised) (exn-message raised) raised)))])))
  (dynamic-require (path-in #"LETSTAR_PROGRAM") #f)
  (plumber-flush-all (current-plumber)))
