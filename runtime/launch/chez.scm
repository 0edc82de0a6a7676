;;; Stands before a program that `letstar run` gives to Chez.

(keyboard-interrupt-handler (let ((exit exit)) (lambda () (exit 130))))

;; The program may define any name, so these are fetched now.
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
  (base-exception-handler
    (lambda (condition)
      (unless (warning? condition)
        ;; If the output has been closed, nobody wants to hear more.
        (when (guard (failure (else #f)) (flush-output-port output) #t)
          (format (console-error-port) "error: ~a~%"
                  (without-preface (describe condition))))
        (exit 3)))))

