(define (show value) (write value) (newline))

(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define-record-type node (make-node right left) node? (mark mark set-mark!) (left left) (right right))

(define p (make-point 1 2))
(set-point-x! p 10)
(show (list (point-x p) (point-y p)))
(show (map (lambda (is?) (is? p)) (list point? node? vector? pair? procedure?)))
(show (list (point? (vector 1 2)) (point? 5)))

(define n (make-node 'r 'l))
(set-mark! n 'seen)
(show (list (left n) (right n) (mark n)))
