;;; Puts what Guile threw into words.

(define (describe key arguments)
  (cond ((eq? key 'numerical-overflow) (format #f "~a: division by zero" (car arguments)))
        ((eq? key 'wrong-number-of-args) "a procedure got the wrong number of arguments")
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

