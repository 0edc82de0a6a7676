(module ((imports Stream) (open (Stream stream-cons head tail)))
  (define (make-stream . ignored) "a name of our own, which the macro does not see")

  (define (from n) (stream-cons n (from (+ n 1))))

  (define (sieve s)
    (let ((prime (head s)))
      (define (indivisible? n) (> (remainder n prime) 0))
      (stream-cons prime (sieve (Stream#keep indivisible? (tail s))))))

  (display (Stream#take 10 (sieve (from 2))))
  (newline))
