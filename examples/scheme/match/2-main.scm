(module ((imports Match) (open Match))
  (define (derive term)
    (match term
      ((? number? _) 0)
      ('x 1)
      (('+ a b) (simplify `(+ ,(derive a) ,(derive b))))
      (('* a b) (simplify `(+ ,(simplify `(* ,(derive a) ,b))
                              ,(simplify `(* ,a ,(derive b))))))))

  (define (simplify term)
    (match term
      (('+ 0 subject) subject)
      (('+ a 0) a)
      (('* 0 _) 0)
      (('* 1 b) b)
      (('* a 1) a)
      (other other)))

  (write (derive '(+ (* x x) (* 3 x))))
  (newline))
