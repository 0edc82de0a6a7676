;; To Scheme, the typed module is an interface like any other.
(module ((imports account) (open account))
  (define (say . words)
    (for-each display words)
    (newline))

  (define (post current entry)
    (case (car entry)
      ((in) (deposit current (cadr entry)))
      ((out) (withdraw current
                       (cadr entry)
                       (lambda (short) (say "refused: " short " short"))))))

  (let next ((current empty) (entries '((in 50) (out 20) (out 45) (in 5))))
    (say "balance: " (balance current))
    (if (pair? entries)
        (next (post current (car entries)) (cdr entries)))))
