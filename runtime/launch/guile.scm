;;; Loads a program that `letstar run` gives to Guile. It gets a module of its
;;; own, so that its definitions cannot disturb this code.

(false-if-exception (setlocale LC_CTYPE "C.UTF-8"))
(fluid-set! %default-port-encoding "UTF-8")

(let ((output (current-output-port)))
  (for-each (lambda (port) (set-port-encoding! port "UTF-8"))
            (list (current-input-port) output (current-error-port)))
  (catch #t
    (lambda ()
      (set-current-module (make-fresh-user-module))
      (primitive-load (getenv "LETSTAR_PROGRAM")))
    (lambda (key . arguments)
      (when (eq? key 'quit) (apply exit arguments))
      (false-if-exception (force-output output))
      (display "error: " (current-error-port))
      (print-exception (current-error-port) #f key arguments)
      (exit 3))))
