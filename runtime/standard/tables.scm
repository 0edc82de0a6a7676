;;; Hash tables, for a host that has none. A table is a vector of its equivalence,
;;; its hash, its size, and its buckets. An entry is a vector of a key and a value.

(define (r7rs:make-eqv-table)
  (vector eqv? r7rs:identity-hash 0 (make-vector 11 '())))

(define (r7rs:make-equal-table)
  (vector r7rs:equal? r7rs:content-hash 0 (make-vector 11 '())))

(define (r7rs:make-string-table) (r7rs:make-equal-table))

(define (r7rs:table-size table) (vector-ref table 2))

(define (bucket-index table key)
  (modulo ((vector-ref table 1) key) (vector-length (vector-ref table 3))))

(define (table-entry table key)
  (let next ((entries (vector-ref (vector-ref table 3)
                                  (bucket-index table key))))
    (cond ((null? entries) #f)
          (((vector-ref table 0) key (vector-ref (car entries) 0))
           (car entries))
          (else (next (cdr entries))))))

(define (change-bucket! table key change)
  (let ((buckets (vector-ref table 3)) (at (bucket-index table key)))
    (vector-set! buckets at (change (vector-ref buckets at)))))

(define (r7rs:table-ref table key default)
  (let ((entry (table-entry table key)))
    (if entry (vector-ref entry 1) default)))

(define (r7rs:table-set! table key value)
  (define (add! key value)
    (change-bucket! table key
                    (lambda (entries) (cons (vector key value) entries))))
  (let ((entry (table-entry table key)) (size (r7rs:table-size table)))
    (cond (entry (vector-set! entry 1 value))
          (else
           (when (> size (vector-length (vector-ref table 3)))
             (let ((all (r7rs:table->alist table)))
               (vector-set! table 3 (make-vector (+ (* 4 size) 1) '()))
               (for-each (lambda (pair) (add! (car pair) (cdr pair))) all)))
           (add! key value)
           (vector-set! table 2 (+ size 1))))))

(define (r7rs:table-delete! table key)
  (let ((entry (table-entry table key)))
    (when entry
      (change-bucket! table
                      key
                      (lambda (entries)
                        (let without ((rest entries))
                          (if (eq? (car rest) entry)
                              (cdr rest)
                              (cons (car rest) (without (cdr rest)))))))
      (vector-set! table 2 (- (r7rs:table-size table) 1)))))

(define (r7rs:table->alist table)
  (let next ((buckets (vector->list (vector-ref table 3)))
             (entries '())
             (all '()))
    (cond ((pair? entries)
           (next buckets
                 (cdr entries)
                 (cons (cons (vector-ref (car entries) 0)
                             (vector-ref (car entries) 1))
                       all)))
          ((pair? buckets) (next (cdr buckets) (car buckets) all))
          (else all))))

;; It takes in only so many parts, since a key may be circular.
(define (r7rs:content-hash x)
  (define parts-left 128)
  (define (add sum code) (modulo (+ (* sum 31) code) 536870909))
  (define (add-items sum size ref sequence)
    (let next ((at 0) (sum sum))
      (if (= at size) sum (next (+ at 1) (add sum (ref sequence at))))))
  (let mix ((x x) (sum 0))
    (set! parts-left (- parts-left 1))
    (cond ((< parts-left 0) sum)
          ((pair? x) (mix (cdr x) (mix (car x) (add sum 1))))
          ((string? x) (add sum (hash-of-string x)))
          ((vector? x)
           (add-items sum (min (vector-length x) parts-left)
                      (lambda (x at) (mix (vector-ref x at) 0)) x))
          ((r7rs:bytevector? x)
           (add-items sum (r7rs:bytevector-length x) r7rs:bytevector-u8-ref
                      x))
          (else (add sum (r7rs:identity-hash x))))))

(define (hash-of-string text)
  (let next ((at 0) (sum 0))
    (if (= at (string-length text))
        sum
        (next (+ at 1)
              (modulo (+ (* sum 31) (char->integer (string-ref text at)))
                      536870909)))))

(define (r7rs:identity-hash x)
  (cond ((r7rs:exact-integer? x) (abs x))
        ((number? x) (hash-of-string (number->string x)))
        ((char? x) (char->integer x))
        ((symbol? x) (hash-of-string (symbol->string x)))
        (else 0)))

;; Programs give hash functions both with a bound and without.
(define (apply-hash hash key)
  (if (accepts-arguments? hash 1) (hash key) (hash key 536870909)))
