;;; SRFI 69: hash tables, with a chain of entries in each bucket.
(define-library (srfi 69)
  (export make-hash-table hash-table? alist->hash-table
          hash-table-equivalence-function hash-table-hash-function
          hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
          hash-table-exists? hash-table-update! hash-table-update!/default
          hash-table-size hash-table-keys hash-table-values hash-table-walk
          hash-table-fold hash-table->alist hash-table-copy hash-table-merge!
          hash string-hash string-ci-hash hash-by-identity)
  (import (scheme base) (scheme char) (letstar primitives))
  (begin
    (define (bounded code bound) (modulo code (if (null? bound) 536870909 (car bound))))
    (define (hash x . bound) (bounded (content-hash x) bound))
    (define (string-hash text . bound) (bounded (content-hash text) bound))
    (define (string-ci-hash text . bound) (bounded (content-hash (string-foldcase text)) bound))
    (define (hash-by-identity x . bound) (bounded (identity-hash x) bound))

    (define-record-type hash-table (table-of same? hash size buckets) hash-table?
      (same? hash-table-equivalence-function)
      (hash hash-table-hash-function)
      (size hash-table-size set-size!)
      (buckets buckets-of set-buckets!))

    ;; An entry is a vector of its key, its value, and the next entry or #f.
    (define-syntax key-of (syntax-rules () ((_ entry) (vector-ref entry 0))))
    (define-syntax value-of (syntax-rules () ((_ entry) (vector-ref entry 1))))
    (define-syntax next-of (syntax-rules () ((_ entry) (vector-ref entry 2))))

    (define (make-hash-table . options)
      (let ((same? (if (null? options) equal? (car options))))
        (table-of same?
                  (cond ((and (> (length options) 1) (procedure? (cadr options))) (cadr options))
                        ((or (eq? same? eq?) (eq? same? eqv?)) hash-by-identity)
                        ((eq? same? string-ci=?) string-ci-hash)
                        (else hash))
                  0
                  (make-vector 11 #f))))

    ;; Programs give hash functions both with a bound and without.
    (define (bucket-of table key)
      (let ((hash (hash-table-hash-function table)) (size (vector-length (buckets-of table))))
        (modulo (if (accepts-arguments? hash 2) (hash key size) (hash key)) size)))
    (define (entry-for table key)
      (let ((same? (hash-table-equivalence-function table)))
        (let search ((entry (vector-ref (buckets-of table) (bucket-of table key))))
          (and entry (if (same? key (key-of entry)) entry (search (next-of entry)))))))
    (define (insert! table key value)
      (let ((buckets (buckets-of table)) (at (bucket-of table key)))
        (vector-set! buckets at (vector key value (vector-ref buckets at)))))

    (define (hash-table-ref table key . thunks)
      (let ((entry (entry-for table key)))
        (cond ((and entry (= (length thunks) 2)) ((cadr thunks) (value-of entry)))
              (entry (value-of entry))
              ((pair? thunks) ((car thunks)))
              (else (error "the hash table has no key" key)))))
    (define (hash-table-ref/default table key default)
      (let ((entry (entry-for table key))) (if entry (value-of entry) default)))
    (define (hash-table-exists? table key) (and (entry-for table key) #t))

    (define (hash-table-set! table key value)
      (let ((entry (entry-for table key)) (size (hash-table-size table)))
        (cond (entry (vector-set! entry 1 value))
              (else (when (> size (vector-length (buckets-of table)))
                      (let ((all (hash-table->alist table)))
                        (set-buckets! table (make-vector (+ (* 4 size) 1) #f))
                        (for-each (lambda (pair) (insert! table (car pair) (cdr pair))) all)))
                    (insert! table key value)
                    (set-size! table (+ size 1))))))
    (define (hash-table-delete! table key)
      (let ((unwanted (entry-for table key)))
        (when unwanted
          (let search ((holder (buckets-of table)) (slot (bucket-of table key)))
            (if (eq? (vector-ref holder slot) unwanted)
                (vector-set! holder slot (next-of unwanted))
                (search (vector-ref holder slot) 2)))
          (set-size! table (- (hash-table-size table) 1)))))
    (define (hash-table-update! table key change . thunks)
      (hash-table-set! table key (change (apply hash-table-ref table key thunks))))
    (define (hash-table-update!/default table key change default)
      (hash-table-set! table key (change (hash-table-ref/default table key default))))

    (define (hash-table-fold table combine result)
      (let ((buckets (buckets-of table)))
        (let next ((at 0) (entry #f) (result result))
          (cond (entry
                 (next at (next-of entry) (combine (key-of entry) (value-of entry) result)))
                ((< at (vector-length buckets)) (next (+ at 1) (vector-ref buckets at) result))
                (else result)))))
    (define (hash-table->alist table)
      (hash-table-fold table (lambda (key value all) (cons (cons key value) all)) '()))
    (define (hash-table-keys table) (map car (hash-table->alist table)))
    (define (hash-table-values table) (map cdr (hash-table->alist table)))
    (define (hash-table-walk table visit)
      (for-each (lambda (pair) (visit (car pair) (cdr pair))) (hash-table->alist table)))

    ;; Of two entries for one key, the earlier stands.
    (define (add-missing! table pairs)
      (for-each (lambda (pair)
                  (unless (entry-for table (car pair))
                    (hash-table-set! table (car pair) (cdr pair))))
                pairs)
      table)
    (define (alist->hash-table pairs . options)
      (add-missing! (apply make-hash-table options) pairs))
    (define (hash-table-merge! table other) (add-missing! table (hash-table->alist other)))
    (define (hash-table-copy table . mutable?)
      (alist->hash-table (hash-table->alist table)
                         (hash-table-equivalence-function table)
                         (hash-table-hash-function table)))))
