(import (scheme base) (scheme char) (scheme inexact) (check))
(define (all thunk) (call-with-values thunk list))
(define (ring . items) (set-cdr! (list-tail items (- (length items) 1)) items) items)
(check
 (map + '(1 2 3) '(10 20)) (11 22)
 (map + '(1 2 3) (ring 10 20)) (11 22 13)
 (assoc 2.0 '((1 . a) (2 . b)) =) (2 . b)
 (member "B" '("a" "b") string-ci=?) ("b")
 (list-copy '(1 2 . 3)) (1 2 . 3)
 (let ((items (make-list 2 0))) (list-set! items 1 'x) items) (0 x)
 (equal? (ring 1 2) (ring 1 2 1 2)) #t
 (equal? (ring 1 2) (ring 1 2 1)) #f
 (equal? '#1=(a #(#1#)) '#2=(a #((a #(#2#))))) #t
 (list-ref '#0=(a b c . #0#) 100) b
 (all (lambda () (floor/ -7 2))) (-4 1)
 (all (lambda () (truncate/ -7 2))) (-3 -1)
 (all (lambda () (exact-integer-sqrt 27))) (5 2)
 (list (exact 2.0) (inexact 1/4) (square 9) (round (log 8 2))) (2 0.25 81 3.0)
 (map (lambda (x) (list (finite? x) (infinite? x) (nan? x))) '(1 +inf.0 +nan.0))
 ((#t #f #f) (#f #t #f) (#f #f #t))
 (list (number->string 255 16) (number->string 1e300) (number->string 5e-324))
 ("ff" "1.0e+300" "5.0e-324")
 (list (boolean=? #f #f #f) (symbol=? 'a 'a 'b)) (#t #f)
 (list (digit-value #\7) (digit-value #\x0664) (digit-value #\a)) (7 4 #f)
 (list (string-upcase "straße") (string-foldcase "Maß")) ("STRASSE" "mass")
 (string-map (lambda (a b) (if (char<? a b) a b)) "adc" "bb") "ab"
 (let ((text (string-copy "abcde"))) (string-copy! text 1 text 0 3) text) "aabce"
 (let ((text (make-string 4 #\-))) (string-fill! text #\x 1 3) text) "-xx-"
 (list (string->list "abcd" 2) (string->vector "abc" 1 2) (vector->string #(#\a #\b) 1))
 ((#\c #\d) #(#\b) "b")
 (let ((v (vector 1 2 3 4))) (vector-copy! v 0 v 1) (vector-fill! v 0 3) v) #(2 3 4 0)
 (vector-map * #(1 2 3) #(4 5)) #(4 10)
 (vector-append #(1) #() #(2)) #(1 2)
 (let ((b (make-bytevector 4 9))) (bytevector-copy! b 1 #u8(1 2 3) 1) b) #u8(9 2 3 9)
 (bytevector-append (bytevector-copy #u8(1 2 3) 2) (string->utf8 "é")) #u8(3 195 169)
 (utf8->string #u8(120 195 169) 1) "é"
 (fails (vector-copy #(1) 2)) #t
 (fails (bytevector-u8-ref #u8(1) 1)) #t)
(finish)
