;;; Loads a program that `letstar run` gives to Guile. It gets a module of its
;;; own, so that its definitions cannot disturb this code.

(false-if-exception (setlocale LC_CTYPE "C.UTF-8"))
(fluid-set! %default-port-encoding "UTF-8")
(set-program-arguments (map (lambda (codes) (list->string (map integer->char codes)))
                            (with-input-from-file (getenv "LETSTAR_ARGUMENTS") read)))

(let ((output (current-output-port)) (program (make-fresh-user-module)))
  (define (fail whose line)
    (call-with-output-file (getenv "LETSTAR_REPORT")
      (lambda (port) (format port "~a ~a ~a" (module-ref program 'launcher:at) whose line)))
    (flush-what-can-be)
    (primitive-_exit 3))
  ;; Guile's own way out aborts if the thread that takes signals is still starting.
  (define (leave . status)
    (flush-all-ports)
    (primitive-_exit (cond ((null? status) 0)
                           ((integer? (car status)) (logand (car status) 255))
                           (else (if (car status) 0 1)))))
  (sigaction SIGINT (lambda (signal) (flush-what-can-be) (primitive-_exit 130)))
  (for-each (lambda (port) (set-port-encoding! port "UTF-8"))
            (list (current-input-port) output (current-error-port)))
  (module-define! program 'launcher:fail fail)
  (module-define! program 'primitive-exit leave)
  (eval '(begin
           (define launcher:at 0)
           (define (launcher:place) launcher:at)
           (define-syntax-rule (launcher:note number) (set! launcher:at number)))
        program)
  ;; Before any unwinding, so that no `after` thunk can escape from the fault.
  (with-throw-handler #t
    (lambda ()
      (set-current-module program)
      (catch 'quit
        (lambda () (primitive-load (getenv "LETSTAR_PROGRAM")) (leave))
        (lambda (key . status) (apply leave status))))
    (lambda (key . arguments)
      (fail "host" (string-append "error: " (describe key arguments))))))
