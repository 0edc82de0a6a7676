;;; For libraries on Chez, whose clients have Chez's own `parameterize`.

;; That form ends by giving a parameter the value that it had, which must not be
;; converted again.
(define (r7rs:make-parameter value . converter)
  (let* ((convert (argument-or values converter 0))
         (value (convert value))
         (displaced '()))
    (case-lambda
      (() value)
      ((new)
       (cond ((null? converter) (set! value new))
             ((and (pair? displaced) (eq? new (car displaced)))
              (set! displaced (cdr displaced))
              (set! value new))
             (else (let ((old value))
                     (set! value (convert new))
                     (set! displaced (cons old displaced))))))
      ((half new) (if (eq? half 'convert) (convert new) (set! value new))))))
