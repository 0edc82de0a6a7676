(define (show value) (write value) (newline))

(define (walker tree)
  (define return #f)
  (define resume #f)
  (define (walk tree)
    (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
          ((not (null? tree)) (call/cc (lambda (k) (set! resume k) (return tree))))))
  (lambda ()
    (call/cc
      (lambda (k)
        (set! return k)
        (if resume (resume #f) (begin (walk tree) (return 'done)))))))
(define next (walker '((a b) c)))
(show (let* ((a (next)) (b (next)) (c (next))) (list a b c (next))))

(show
  (let ((trail '()) (again #f))
    (define (note step) (set! trail (cons step trail)))
    (dynamic-wind (lambda () (note 'in))
                  (lambda () (call/cc (lambda (k) (set! again k))) (note 'body))
                  (lambda () (note 'out)))
    (if (< (length trail) 4) (again #f) (reverse trail))))

(values 1 2)
(values)
(+ 1 2)
(show (call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) cons))

(define (spin n) (cond ((zero? n) 'stopped) (else (and #t (or #f (spin (- n 1)))))))
(show (spin 1000000))
(define (depth n) (if (zero? n) 0 (+ 1 (depth (- n 1)))))
(show (depth 500000))

(define rounds 0)
(define promise (delay (begin (set! rounds (+ rounds 1)) (if (< rounds 3) (force promise) rounds))))
(show (force promise))
(show (force promise))

(show (map (lambda (key) (case key ((1 2) 'small) ((#\a x) 'letter) ((()) 'empty) (else 'other)))
           (list 2 #\a 'x '() 2.0)))
(define (never-called) (car 1 2) ((lambda (x) x)) (5))
