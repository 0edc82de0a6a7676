;; Declares the support module of a program that `letstar run` gives to Racket, from compiled code if there is some.
(let*-values ([(source) (bytes->path (environment-variables-ref (current-environment-variables) #"LETSTAR_SUPPORT"))]
              [(folder name is-folder) (split-path source)]
              [(compiled) (build-path folder (format "~a-~a.compiled" (version) (system-type 'vm)))]
              [(part) (build-path folder "support.part")])
  (parameterize* ([current-module-declare-name ((current-module-name-resolver) source #f #f #f)]
                  [read-accept-compiled #t]
                  [read-accept-reader #t])
    (if (file-exists? compiled)
        (eval (call-with-input-file compiled read))
        (let ([code (compile (call-with-input-file source (lambda (port) (read-syntax 'support port))))])
          (with-handlers ([exn:fail? void])
            (call-with-output-file part (lambda (port) (write code port)))
            (rename-file-or-directory part compiled))
          (eval code)))))
