;;; Puts what Guile threw into words.

(define (describe-condition raised)
  (define (part has? get) (and (has? raised) (get raised)))
  (let ((who (part (@ (ice-9 exceptions) exception-with-origin?) (@ (ice-9 exceptions) exception-origin)))
        (irritants (part (@ (ice-9 exceptions) exception-with-irritants?) (@ (ice-9 exceptions) exception-irritants))))
    (apply string-append
           (if who (format #f "~a: " who) "")
           (format #f "~a" ((@ (ice-9 exceptions) exception-message) raised))
           (map (lambda (irritant) (format #f " ~s" irritant)) (or irritants '())))))

(define (describe key arguments)
  (cond ((eq? key 'numerical-overflow) (format #f "~a: division by zero" (car arguments)))
        ((eq? key 'wrong-number-of-args) "a procedure got the wrong number of arguments")
        ((and (eq? key '%exception) ((@ (ice-9 exceptions) exception-with-message?) (car arguments)))
         (describe-condition (car arguments)))
        ((and (= (length arguments) 4) (string? (cadr arguments)))
         (string-append (if (car arguments) (format #f "~a: " (car arguments)) "")
                        (apply format #f (cadr arguments) (or (caddr arguments) '()))))
        (else (string-trim-right
               (call-with-output-string
                (lambda (port) (print-exception port #f key arguments)))))))

;; Guile lets nothing be caught inside a handler, but a new thread is inside none.
(define (flush-what-can-be)
  ((@ (ice-9 threads) join-thread)
   ((@ (ice-9 threads) call-with-new-thread)
    (lambda () (port-for-each (lambda (port) (false-if-exception (force-output port))))))))

