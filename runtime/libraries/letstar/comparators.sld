;;; SRFI 128's comparators with SRFI 162's additions to them, which hash tables take too.
(define-library (letstar comparators)
  (export comparator? comparator-ordered? comparator-hashable?
          make-comparator make-pair-comparator make-list-comparator make-vector-comparator
          make-eq-comparator make-eqv-comparator make-equal-comparator
          boolean-hash char-hash char-ci-hash string-hash string-ci-hash symbol-hash number-hash
          hash-bound hash-salt
          make-default-comparator default-hash comparator-register-default!
          comparator-type-test-predicate comparator-equality-predicate
          comparator-ordering-predicate comparator-hash-function
          comparator-test-type comparator-check-type comparator-hash
          =? <? >? <=? >=? comparator-if<=>
          comparator-min comparator-max comparator-min-in-list comparator-max-in-list
          default-comparator boolean-comparator real-comparator char-comparator char-ci-comparator
          string-comparator string-ci-comparator pair-comparator list-comparator vector-comparator
          eq-comparator eqv-comparator equal-comparator)
  (import (scheme base) (scheme char) (scheme complex) (letstar hashes))
  (begin
    (define-record-type comparator (comparator-of type? same? less? hash ordered? hashable?) comparator?
      (type? comparator-type-test-predicate)
      (same? comparator-equality-predicate)
      (less? comparator-ordering-predicate)
      (hash comparator-hash-function)
      (ordered? comparator-ordered?)
      (hashable? comparator-hashable?))

    (define (make-comparator type? same? less? hash)
      (comparator-of (if (eq? type? #t) (lambda (x) #t) type?)
                     (if (eq? same? #t) (lambda (a b) (not (or (less? a b) (less? b a)))) same?)
                     (or less? (lambda (a b) (error "the comparator has no order")))
                     (or hash (lambda (x) (error "the comparator has no hash")))
                     (and less? #t)
                     (and hash #t)))

    (define (comparator-test-type comparator x) ((comparator-type-test-predicate comparator) x))
    (define (comparator-check-type comparator x)
      (or (comparator-test-type comparator x) (error "the comparator is not for this:" x)))
    (define (comparator-hash comparator x) ((comparator-hash-function comparator) x))

    (define (chain holds? a b more)
      (and (holds? a b) (or (null? more) (chain holds? b (car more) (cdr more)))))
    (define (=? comparator a b . more) (chain (comparator-equality-predicate comparator) a b more))
    (define (<? comparator a b . more) (chain (comparator-ordering-predicate comparator) a b more))
    (define (>? comparator a b . more) (chain (lambda (a b) (<? comparator b a)) a b more))
    (define (<=? comparator a b . more)
      (chain (lambda (a b) (or (=? comparator a b) (<? comparator a b))) a b more))
    (define (>=? comparator a b . more) (chain (lambda (a b) (<=? comparator b a)) a b more))

    (define-syntax comparator-if<=>
      (syntax-rules ()
        ((_ a b less same greater) (comparator-if<=> (make-default-comparator) a b less same greater))
        ((_ comparator a b less same greater)
         (let ((by comparator) (x a) (y b))
           (cond ((=? by x y) same) ((<? by x y) less) (else greater))))))

    (define-syntax hash-bound (syntax-rules () ((_) 536870909)))
    (define-syntax hash-salt (syntax-rules () ((_) 16064047)))
    (define (mixed sum code) (modulo (+ (* sum 31) code) (hash-bound)))

    ;; Compares the lists that PARTS-OF gives, each item with the next of the COMPARATORS.
    (define (by-parts type? parts-of comparators shorter-first?)
      (define (next-of comparators) (if (null? (cdr comparators)) comparators (cdr comparators)))
      (define (order a b)
        (let next ((a (parts-of a)) (b (parts-of b)) (by comparators) (is-start? shorter-first?))
          (cond ((and is-start? (not (= (length a) (length b)))) (if (< (length a) (length b)) 'less #f))
                ((null? a) (if (null? b) 'same 'less))
                ((null? b) #f)
                ((=? (car by) (car a) (car b)) (next (cdr a) (cdr b) (next-of by) #f))
                (else (lambda () (<? (car by) (car a) (car b)))))))
      (define (fold-parts combine result x)
        (do ((parts (parts-of x) (cdr parts))
             (by comparators (next-of by))
             (result result (combine result (car by) (car parts))))
            ((null? parts) result)))
      (define (all? able?) (and (able? (car comparators)) (able? (car (next-of comparators)))))
      (make-comparator
       (lambda (x) (and (type? x) (fold-parts (lambda (so-far by part) (and so-far (comparator-test-type by part))) #t x)))
       (lambda (a b) (eq? (order a b) 'same))
       (and (all? comparator-ordered?)
            (lambda (a b) (let ((found (order a b))) (if (procedure? found) (found) (eq? found 'less)))))
       (and (all? comparator-hashable?)
            (lambda (x) (fold-parts (lambda (sum by part) (mixed sum (comparator-hash by part))) 1 x)))))

    (define (make-pair-comparator first rest)
      (by-parts pair? (lambda (pair) (list (car pair) (cdr pair))) (list first rest) #f))

    (define (make-list-comparator item type? empty? head tail)
      (define (items-of x) (if (empty? x) '() (cons (head x) (items-of (tail x)))))
      (by-parts type? items-of (list item) #f))

    (define (make-vector-comparator item type? size ref)
      (define (items-of x)
        (do ((at (- (size x) 1) (- at 1)) (items '() (cons (ref x at) items))) ((< at 0) items)))
      (by-parts type? items-of (list item) #t))

    (define (make-eq-comparator) (make-comparator #t eq? default<? default-hash))
    (define (make-eqv-comparator) (make-comparator #t eqv? default<? default-hash))
    (define (make-equal-comparator) (make-comparator #t equal? default<? default-hash))
    (define (make-default-comparator) (make-comparator #t default=? default<? default-hash))

    (define registered '())
    (define (comparator-register-default! comparator)
      (set! registered (append registered (list comparator))))
    (define (registered-for x)
      (member x registered (lambda (x comparator) (comparator-test-type comparator x))))

    ;; Values of different types are in the order of these numbers.
    (define (rank x)
      (cond ((null? x) 0) ((pair? x) 1) ((boolean? x) 2) ((char? x) 3) ((string? x) 4)
            ((symbol? x) 5) ((number? x) 6) ((vector? x) 7) ((bytevector? x) 8)
            ((registered-for x) => (lambda (rest) (+ 9 (length rest))))
            (else 9)))

    (define (items-of sequence)
      (if (vector? sequence)
          (vector->list sequence)
          (do ((at (- (bytevector-length sequence) 1) (- at 1))
               (items '() (cons (bytevector-u8-ref sequence at) items)))
              ((< at 0) items))))

    (define (default=? a b)
      (and (= (rank a) (rank b))
           (case (rank a)
             ((0 2 3 5 9) (eqv? a b))
             ((1) (and (default=? (car a) (car b)) (default=? (cdr a) (cdr b))))
             ((4 8) (equal? a b))
             ((6) (= a b))
             ((7) (default=? (items-of a) (items-of b)))
             (else (=? (car (registered-for a)) a b)))))

    (define (default<? a b)
      (if (= (rank a) (rank b))
          (case (rank a)
            ((0) #f)
            ((1) (if (default=? (car a) (car b)) (default<? (cdr a) (cdr b)) (default<? (car a) (car b))))
            ((2) (and (not a) b))
            ((3) (char<? a b))
            ((4) (string<? a b))
            ((5) (string<? (symbol->string a) (symbol->string b)))
            ((6) (if (= (real-part a) (real-part b))
                     (< (imag-part a) (imag-part b))
                     (< (real-part a) (real-part b))))
            ((7 8) (let ((a (items-of a)) (b (items-of b)))
                     (default<? (cons (length a) a) (cons (length b) b))))
            ((9) (< (hash-by-identity a) (hash-by-identity b)))
            (else (<? (car (registered-for a)) a b)))
          (< (rank a) (rank b))))

    (define (default-hash x)
      (case (rank x)
        ((0 4 8) (hash x))
        ((1) (do ((rest x (cdr rest)) (sum 1 (mixed sum (default-hash (car rest)))))
                 ((not (pair? rest)) (mixed sum (default-hash rest)))))
        ((2) (boolean-hash x))
        ((3) (char-hash x))
        ((5) (symbol-hash x))
        ((6) (number-hash x))
        ((7) (default-hash (items-of x)))
        ((9) (hash-by-identity x))
        (else (comparator-hash (car (registered-for x)) x))))

    (define (best better? items)
      (let next ((chosen (car items)) (items (cdr items)))
        (if (null? items) chosen (next (if (better? (car items) chosen) (car items) chosen) (cdr items)))))
    (define (comparator-min-in-list comparator items) (best (lambda (a b) (<? comparator a b)) items))
    (define (comparator-max-in-list comparator items) (best (lambda (a b) (>? comparator a b)) items))
    (define (comparator-min comparator . items) (comparator-min-in-list comparator items))
    (define (comparator-max comparator . items) (comparator-max-in-list comparator items))

    (define default-comparator (make-default-comparator))
    (define eq-comparator (make-eq-comparator))
    (define eqv-comparator (make-eqv-comparator))
    (define equal-comparator (make-equal-comparator))
    (define boolean-comparator (make-comparator boolean? eq? (lambda (a b) (and (not a) b)) boolean-hash))
    (define real-comparator (make-comparator real? = < number-hash))
    (define char-comparator (make-comparator char? char=? char<? char-hash))
    (define char-ci-comparator (make-comparator char? char-ci=? char-ci<? char-ci-hash))
    (define string-comparator (make-comparator string? string=? string<? string-hash))
    (define string-ci-comparator (make-comparator string? string-ci=? string-ci<? string-ci-hash))
    (define pair-comparator (make-pair-comparator default-comparator default-comparator))
    (define list-comparator (make-list-comparator default-comparator list? null? car cdr))
    (define vector-comparator (make-vector-comparator default-comparator vector? vector-length vector-ref))))
