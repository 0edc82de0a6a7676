;;; Loads the launcher and the support code of a program that `letstar run` gives to Chez.
;;; It is interpreted, since compiling even this much would show in a short run.

(interpret
  '(let* ((source (getenv "LETSTAR_SUPPORT"))
          (compiled (format "~a/~{~a-~}~a.compiled" (path-parent source)
                            (call-with-values scheme-version-number list) (machine-type)))
          (part (string-append source ".part")))
     (define (compile-support)
       (call/cc
         (lambda (give-up)
           (with-exception-handler
             (lambda (raised) (unless (warning? raised) (give-up #f)))
             (lambda ()
               (parameterize ((compile-file-message #f) (generate-inspector-information #f) (fasl-compressed #f))
                 (compile-file source part))
               (rename-file part compiled))))))
     ;; Petite has no compiler.
     (unless (or (file-exists? compiled) (eq? (current-eval) interpret))
       (compile-support))
     (load (if (file-exists? compiled) compiled source))))

;; `load` has put Chez's own handler of faults back.
(launcher:start)
