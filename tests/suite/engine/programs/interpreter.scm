;; An interpreter with records for closures and environments, running a sorter and a puzzle.
(define-record-type closure (make-closure names body scope) closure?
  (names closure-names) (body closure-body) (scope closure-scope))
(define-record-type scope (make-scope entries parent) scope?
  (parent scope-parent) (entries scope-entries set-scope-entries!))

(define (entry-of name scope)
  (cond ((not scope) (error "unbound" name))
        ((assq name (scope-entries scope)) => values)
        (else (entry-of name (scope-parent scope)))))

(define (evaluate form scope)
  (cond ((symbol? form) (cdr (entry-of form scope)))
        ((not (pair? form)) form)
        (else
         (case (car form)
           ((quote) (cadr form))
           ((if) (evaluate (if (evaluate (cadr form) scope) (caddr form) (cadddr form)) scope))
           ((fn) (make-closure (cadr form) (caddr form) scope))
           ((def)
            (let ((entry (cons (cadr form) (evaluate (caddr form) scope))))
              (set-scope-entries! scope (cons entry (scope-entries scope)))
              (cadr form)))
           (else (let ((parts (map (lambda (part) (evaluate part scope)) form)))
                   (invoke (car parts) (cdr parts))))))))

(define (invoke operator operands)
  (if (closure? operator)
      (evaluate (closure-body operator)
                (make-scope (map cons (closure-names operator) operands)
                            (closure-scope operator)))
      (apply operator operands)))

(define top
  (make-scope `((+ . ,+) (- . ,-) (* . ,*) (= . ,=) (< . ,<) (cons . ,cons) (car . ,car)
                (cdr . ,cdr) (null? . ,null?) (abs . ,abs))
              #f))

(for-each
 (lambda (form) (write (evaluate form top)) (newline))
 '((def insert (fn (x sorted)
                   (if (null? sorted)
                       (cons x '())
                       (if (< x (car sorted))
                           (cons x sorted)
                           (cons (car sorted) (insert x (cdr sorted)))))))
   (def sort (fn (items) (if (null? items) '() (insert (car items) (sort (cdr items))))))
   (sort '(5 1/2 -3 2.5 100000000000000000000 0))
   (def safe? (fn (row placed distance)
                  (if (null? placed)
                      #t
                      (if (= 0 (* (- row (car placed)) (- (abs (- row (car placed))) distance)))
                          #f
                          (safe? row (cdr placed) (+ distance 1))))))
   (def queens (fn (size left row placed)
                   (if (= left 0)
                       1
                       (if (= row size)
                           0
                           (+ (if (safe? row placed 1)
                                  (queens size (- left 1) 0 (cons row placed))
                                  0)
                              (queens size left (+ row 1) placed))))))
   (queens 5 5 0 '())))

(write (map (lambda (is?) (is? top)) (list scope? closure? vector? pair? procedure?)))
(let*-values (((low high) (values 1 2)) ((first . rest) (values low high 3)) (all (values)))
  (write (list first rest all)))
(do ((squares (make-vector 4)) (i 0 (+ i 1))) ((= i 4) (write `#(,@(vector->list squares) end)))
  (vector-set! squares i (* i i)))
