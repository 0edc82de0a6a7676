;;; All are imported together, so a name that clashes is an error here.
(import (scheme base) (scheme char) (scheme write) (check)
        (scheme list) (scheme vector) (scheme sort) (scheme charset) (scheme hash-table)
        (scheme stream) (scheme box) (scheme comparator) (scheme generator) (scheme bitwise)
        (srfi :1 lists) (srfi :13) (srfi 28) (srfi 48) (srfi 64) (srfi 69) (srfi 95) (srfi 139))

(check
 (string-index "a=b=c" #\= 2) 3
 (string-index-right "a=b=c" (char-set #\=) 0 3) 1
 (string-skip "  x" char-whitespace?) 2
 (string-count "banana" #\a 2) 2
 (string-contains "aaab" "aab") 1
 (string-contains "abc" "" 3) 3
 (string-contains "abcabc" "xbcx" 2 6 1 3) 4
 (string-contains-ci "one TWO" "two") 4
 (string-contains "ab" "abc") #f
 (string-pad "12345" 3) "345"
 (string-pad-right "ab" 4 #\.) "ab.."
 (string-trim-both " \ta b\n") "a b"
 (string-trim-right "xxaxx" #\x) "xxa"
 (string-join '("a" "b") ":" 'suffix) "a:b:"
 (fails (string-join '() ":" 'strict-infix)) #t
 (string-tokenize " one  two ") ("one" "two")
 (string-prefix-length "stream" "street") 4
 (string-suffix-ci? "AM" "stream") #t
 (string-titlecase "two wORDS") "Two Words"
 (string-upcase "abcd" 1 3) "BC"
 (string-map char-upcase "abc" 1) "BC"
 (string-map (lambda (a b) b) "abc" "xy") "xy"
 (string-fold-right cons '() "abc" 1) (#\b #\c)
 (string-unfold null? car cdr '(#\a #\b) ">" (lambda (seed) "<")) ">ab<"
 (string-unfold-right null? car cdr '(#\a #\b)) "ba"
 (string-concatenate-reverse '("b" "a") "cde" 1) "abc"
 (xsubstring "abc" -1 4) "cabca"
 (string-replace "a--d" "xbcx" 1 3 1 3) "abcd"
 (string-delete #\a "banana") "bnn"
 (string-reverse "abcd" 1) "dcb"
 (string-compare "abx" "aby" - list +) -2
 (let ((text (string-copy "abc"))) (string-reverse! text) text) "cba"

 (char-set->list (char-set-xor (string->char-set "ab") (string->char-set "bc"))) (#\a #\c)
 (char-set-contains? (char-set-complement char-set:digit) #\7) #f
 (char-set-size (char-set-intersection char-set:ascii char-set:letter)) 52
 (char-set<= char-set:hex-digit char-set:ascii) #t

 (stream->list (stream-take 3 (stream-of (* x x) (x in (stream-from 1)) (odd? x)))) (1 9 25)
 (stream-match (stream 1 2 3) ((a b . rest) (+ a b))) 3
 (stream-ref (stream-filter (lambda (n) (> n 20000)) (stream-from 0)) 0) 20001

 (format "~a ~s ~x ~b~%" "a" "b" 255 5) "a \"b\" ff 101\n"
 (format #f "~7,2F|~4F" 3.14159 "ab") "   3.14|  ab"
 (format "~?." "~a~~" '(1)) "1~."

 (let ((it (box 1))) (set-box! it 2) (list (box? it) (unbox it))) (#t 2)

 (let ((table (hash-table (make-default-comparator) '(1) 'a "k" 'b)))
   (hash-table-intern! table 3 (lambda () 'c))
   (list (hash-table-ref table (list 1)) (hash-table-delete! table "k" "no") (hash-table-size table)))
 (a 1 2)
 (let ((table (make-hash-table string-ci=? string-ci-hash)))
   (hash-table-set! table "Key" 1)
   (hash-table-update! table "KEY" (lambda (n) (+ n 1)))
   (hash-table->alist table))
 (("Key" . 2))
 (let ((table (make-hash-table equal?)) (long (make-string 500 #\x)))
   (hash-table-set! table long 1)
   (hash-table-set! table (string-copy long) 2)
   (list (map string-length (hash-table-keys table)) (hash-table-ref table long) (hash-table-delete! table long)))
 ((500) 2 1)
 (hash-table-ref/default (alist->hash-table '((a . 1) (a . 2)) eq?) 'a #f) 1
 (<? (make-default-comparator) '() '(1 "a") '(1 "b")) #t
 (comparator-if<=> real-comparator 2 1 'less 'same 'more) more

 (list-sort (lambda (a b) (< (car a) (car b))) '((2 . a) (1 . b) (2 . c) (1 . d)))
 ((1 . b) (1 . d) (2 . a) (2 . c))
 (let ((items (vector 5 4 3 2 1))) (vector-sort! < items 1 4) items) #(5 2 3 4 1)
 (let ((items (list 3 1 2))) (set-car! items 0) (list (list-sort > items) items)) ((2 1 0) (0 1 2))
 (vector-find-median < #(4 1 3 2) 0) 5/2
 (vector-merge < #(1 4) #(2 3)) #(1 2 3 4)
 (let ((calls 0)) (sort '(3 1 4 1 5 9 2 6) < (lambda (x) (set! calls (+ calls 1)) x)) calls) 8

 (vector-binary-search #(1 3 5) 5 -) 2
 (vector-fold + 0 #(1 2) #(10 20)) 33
 (vector-cumulate + 0 #(1 2 3)) #(1 3 6)
 (vector-index even? #(1 2)) 1

 (generator->list (gtake (gmap * (make-range-generator 1) (circular-generator 1 -1)) 3)) (1 -2 3)
 (generator->list (make-coroutine-generator (lambda (yield) (yield 1) (yield 2)))) (1 2)
 (let ((sum (sum-accumulator))) (sum 1) (sum 2) (sum (eof-object))) 3)

(define-syntax-parameter it (syntax-rules () ((_) 'outside)))
(define-syntax the-it (syntax-rules () ((_) (it))))
(check (list (syntax-parameterize ((it (syntax-rules () ((_) 'inside)))) (the-it)) (the-it))
       (inside outside))

(define runner (test-runner-null))
(test-with-runner runner
  (test-begin "all")
  (test-skip "skipped")
  (test-expect-fail "known")
  (test-assert "skipped" (error "not run"))
  (test-eqv "known" 1 2)
  (test-approximate 1.0 1.05 0.1)
  (test-equal 1 (raise 'oops))
  (test-end "all"))
(check (map (lambda (count) (count runner))
            (list test-runner-pass-count test-runner-fail-count
                  test-runner-xfail-count test-runner-skip-count))
       (1 1 1 1))
(finish)
