;;; Stands before a program that `letstar run` gives to Chez.

(keyboard-interrupt-handler (let ((exit exit)) (lambda () (exit 130))))

;; The import keeps the program's own definitions from changing this code.
(let ()
  (import (scheme))
  (define output (current-output-port))
  (define (describe condition)
    (call-with-string-output-port
      (lambda (port) (display-condition condition port))))
  ;; Chez says "Exception in car: ..." or "Exception: ...".
  (define (without-preface text)
    (let ((starts? (lambda (preface)
                     (let ((end (string-length preface)))
                       (and (< end (string-length text))
                            (string=? preface (substring text 0 end))
                            (substring text end (string-length text)))))))
      (or (starts? "Exception in ") (starts? "Exception: ") text)))
  (define (is-broken-pipe? condition)
    (and (i/o-write-error? condition)
         (irritants-condition? condition)
         (exists (lambda (irritant)
                   (and (string? irritant) (string-ci=? irritant "broken pipe")))
                 (condition-irritants condition))))
  (base-exception-handler
    (lambda (condition)
      (unless (warning? condition)
        (guard (failure (else #f)) (flush-output-port output))
        ;; A reader that has gone away, as `head` does, is no fault.
        (when (is-broken-pipe? condition)
          (clear-output-port output)
          (exit 0))
        (format (console-error-port) "error: ~a~%"
                (without-preface (describe condition)))
        (#%$current-winders '())
        (exit 3)))))

