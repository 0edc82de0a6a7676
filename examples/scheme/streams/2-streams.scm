(module ((exports Stream))
  (define-record-type stream (make-stream head rest) stream?
    (head head)
    (rest rest set-rest!))

  ;; The expansion uses make-stream, which clients cannot name.
  (define-syntax stream-cons
    (syntax-rules ()
      ((_ first later) (make-stream first (lambda () later)))))

  (define (tail s)
    (if (procedure? (rest s)) (set-rest! s ((rest s))))
    (rest s))

  (define (take n s)
    (if (= n 0) '() (cons (head s) (take (- n 1) (tail s)))))

  (define (keep wanted? s)
    (if (wanted? (head s))
        (stream-cons (head s) (keep wanted? (tail s)))
        (keep wanted? (tail s)))))
