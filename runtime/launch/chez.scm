;;; Stands before a program that `letstar run` gives to Chez.

(generate-inspector-information #f)
(keyboard-interrupt-handler (let ((exit exit)) (lambda () (exit 130))))
(command-line (map (lambda (codes) (list->string (map integer->char codes)))
                   (with-input-from-file (getenv "LETSTAR_ARGUMENTS") read)))
(command-line-arguments (cdr (command-line)))

;; The import keeps the program's own definitions from changing this code.
(module (launcher:note launcher:place launcher:fail launcher:start launcher:finish)
  (import (scheme))
  (define output (current-output-port))
  (define leave (exit-handler))
  (define-syntax launcher:note
    (syntax-rules () ((_ number) (set-virtual-register! 0 number))))
  (define (launcher:place) (virtual-register 0))
  (define (stop status)
    (clear-output-port output)
    (#%$current-winders '())
    (leave status))
  (define (list-waiting-procedures)
    (do ((frame (call/cc inspect/object) (frame 'link)) (left 1000 (- left 1)))
        ((or (= left 0) (= (frame 'depth) 0)))
      (printf "~a\n" (or ((frame 'code) 'name) ""))))
  (define (launcher:fail whose line)
    (guard (failure (else #f)) (flush-output-port output))
    (guard (failure (else #f))
      (with-output-to-file (string-append (getenv "LETSTAR_REPORT") ".stack")
        list-waiting-procedures))
    (with-output-to-file (getenv "LETSTAR_REPORT")
      (lambda () (printf "~a ~a ~a" (launcher:place) whose line)))
    (stop 3))
  (define (is-broken-pipe? raised)
    (and (i/o-write-error? raised)
         (irritants-condition? raised)
         (exists (lambda (irritant)
                   (and (string? irritant) (string-ci=? irritant "broken pipe")))
                 (condition-irritants raised))))
  ;; Chez would say nothing of output that it could not write at the end.
  (define (launcher:finish . status)
    (unless (port-closed? output) (flush-output-port output))
    (apply leave status))
  ;; A script's own handler would unwind first, and an `after` thunk could escape.
  (define (launcher:start)
    (exit-handler launcher:finish)
    (current-exception-state
      (create-exception-state
        (lambda (raised)
          (cond ((and (warning? raised) (not (serious-condition? raised))) #f)
                ;; A reader that has gone away, as `head` does, is no fault.
                ((is-broken-pipe? raised) (stop 0))
                (else (launcher:describe raised launcher:fail)))))))
  (set-virtual-register! 0 0)
  (launcher:start))

