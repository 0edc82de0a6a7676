;;; The `error` of the `Scheme` interface, for programs and Racket libraries.

;; Takes a message and irritants, perhaps after the name of the culprit.
(define (error . parts)
  (let ((port (open-output-string)))
    (display "error:" port)
    (let show ((parts parts) (before-message? #t))
      (when (pair? parts)
        (let ((part (car parts)) (more (cdr parts)))
          (display " " port)
          (if before-message? (display part port) (write part port))
          (cond
            ((and before-message? (symbol? part)
                  (pair? more) (string? (car more)))
             (display ":" port)
             (show more #t))
            (else (show more #f))))))
    (fault (get-output-string port))))
