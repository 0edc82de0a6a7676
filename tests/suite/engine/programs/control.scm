;; Continuations, dynamic-wind, multiple values and promises.
(define (show . items) (write items) (newline))

(define trail '())
(define (note step) (set! trail (cons step trail)))
(define (noting name thunk)
  (dynamic-wind (lambda () (note (list 'in name))) thunk (lambda () (note (list 'out name)))))

(let ((inside #f) (visits 0))
  (noting 'outer
          (lambda ()
            (noting 'left (lambda () (call/cc (lambda (k) (set! inside k)))))
            (set! visits (+ visits 1))
            (if (< visits 3) (noting 'right (lambda () (inside #f))))))
  (if (< visits 4) (inside #f))
  (show (reverse trail)))

(show (call-with-values (lambda () (values 1 2 3)) list)
      (call-with-values values list)
      (call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) cons)
      (call-with-values (lambda () (noting 'x (lambda () (values 'a 'b)))) list))

;; A breadth-first search resumes each choice after later ones have bound the same `let` again.
(define (choices-of search)
  (let ((queue '()) (found '()))
    (call/cc
     (lambda (done)
       (define (next)
         (if (null? queue)
             (done (reverse found))
             (let ((resume (car queue))) (set! queue (cdr queue)) (resume))))
       (define (choose options)
         (call/cc (lambda (k)
                    (set! queue (append queue (map (lambda (o) (lambda () (k o))) options)))
                    (next))))
       (let ((result (search choose)))
         (set! found (cons result found))
         (next))))))
(show (choices-of (lambda (choose)
                    (let* ((a (choose '(1 2))) (twice (* a 2)) (b (choose '(x y))))
                      (list a twice b)))))

(define (generator tree)
  (define return #f)
  (define (walk tree)
    (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
          ((not (null? tree)) (call/cc (lambda (k) (set! resume k) (return tree))))))
  (define (resume ignored) (walk tree) (return 'done))
  (lambda () (call/cc (lambda (k) (set! return k) (resume #f)))))
(let ((next (generator '((a b) (c (d)) e))))
  (let loop ((leaf (next)) (leaves '()))
    (if (eq? leaf 'done) (show leaves) (loop (next) (cons leaf leaves)))))

(define forcings 0)
(define promise
  (delay (begin (set! forcings (+ forcings 1)) (if (> forcings 3) forcings (force promise)))))
(show (force promise) (force promise) (pair? promise) (vector? promise))

(define (counter)
  (let ((count 0)) (lambda steps (set! count (apply + count 1 steps)) count)))
(let ((a (counter)) (b (counter)))
  (a)
  (a 5 5)
  (show (a) (b) (eq? a b)))
