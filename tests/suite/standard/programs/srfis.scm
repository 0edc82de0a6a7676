(import (scheme base) (scheme char) (check)
        (srfi 1) (srfi 2) (srfi 8) (srfi 26) (srfi 27) (srfi 28) (srfi 69) (srfi 95) (srfi 151)
        (srfi 9) (srfi 23) (srfi 211 explicit-renaming) (srfi 211 syntactic-closures))
(define-syntax choose
  (er-macro-transformer
   (lambda (form rename compare)
     (if (compare (cadr form) (rename 'else))
         ''keyword
         `(,(rename 'let) ((,(rename 'it) 1)) (,(rename 'list) ,(rename 'it) ,(cadr form)))))))
(define-syntax with-it
  (sc-macro-transformer
   (lambda (form env)
     `(let ((it 7) (other 8)) ,(make-syntactic-closure env '(it) (cadr form))))))
(define-syntax pair-of
  (rsc-macro-transformer (lambda (form env) `(,(close-syntax 'cons env) ,@(cdr form)))))
(define-syntax either or)
(define squares (alist->hash-table (map (lambda (n) (cons (list n) (square n))) (iota 200))))
(check
 (list (choose else) (let ((else 2) (list 0)) (choose else)) (let ((it 3)) (choose it)))
 (keyword (1 2) (1 3))
 (let ((other 1)) (with-it (list it other))) (7 1)
 (let ((cons 1)) (pair-of cons (either #f 2))) (1 . 2)
 (fold-right cons* '() '(a b) '(1 2 3)) (a 1 b 2)
 (receive (in . out) (partition even? (iota 5 1)) (cons in out)) ((2 4) (1 3 5))
 (list (reduce - 0 '(1 2 3)) (append-map iota '(1 2)) (take-right '(1 2 . 3) 1)) (2 (0 0 1) (2 . 3))
 (list (any < '(3 1) '(2 2)) (every + '(1 2)) (list-index odd? '(2 3))) (#t 2 1)
 (lset= eq? (lset-xor eq? '(a b) '(b c)) '(c a)) #t
 (unfold (cut > <> 3) square (cut + <> 1) 1) (1 4 9)
 (let* ((n 0) (f (cute list (begin (set! n (+ n 1)) n) <...>))) (f) (f 'x)) (1 x)
 (and-let* ((x (assv 1 '((1 . 2)))) ((pair? x)) x) (cdr x)) 2
 (format "~a ~s~~" "x" "y") "x \"y\"~"
 (begin (hash-table-delete! squares '(3))
        (hash-table-update! squares '(4) -)
        (list (hash-table-size squares) (hash-table-ref squares '(4))
              (hash-table-ref squares '(3) (lambda () 'gone))))
 (199 -16 gone)
 (let ((table (make-hash-table eq?)) (key (list 1)))
   (hash-table-set! table key 1)
   (list (hash-table-exists? table key) (hash-table-exists? table (list 1))))
 (#t #f)
 (let ((table (make-hash-table string-ci=?))) (hash-table-set! table "A" 1) (hash-table-ref table "a")) 1
 (list (sort '((2 a) (1 b) (2 c)) < car) (sort! (vector 2 1) <)) (((1 b) (2 a) (2 c)) #(1 2))
 (list (bitwise-and -4 7) (bitwise-eqv 5 3) (bit-count -8) (arithmetic-shift -5 -1)) (4 -7 3 -3)
 (list (bit-field-rotate 6 1 0 3) (first-set-bit 40) (bits #t #f #t)) (5 3 5)
 (every (lambda (n) (and (< -1 (random-integer n) n) (< 0 (random-real) 1))) (list 1 10 (expt 10 30))) #t
 (let ((draw (lambda () ((random-source-make-integers (make-random-source)) 1000000)))) (= (draw) (draw))) #t)
(finish)
