;;; For a program none of whose symbols needs bars.

(define (write-atom x port)
  (cond ((string? x) (write-between #\" x port))
        ((char? x) (display "#\\" port) (display (character-spelling x) port))
        (else (display-atom x port))))
