;;; The hash tables of SRFI 69 and 125, over the host's own.
(define-library (letstar tables)
  (export make-hash-table hash-table? alist->hash-table
          hash-table-equivalence-function hash-table-hash-function
          hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
          hash-table-exists? hash-table-update! hash-table-update!/default
          hash-table-size hash-table-keys hash-table-values hash-table-walk
          hash-table-fold hash-table->alist hash-table-copy hash-table-merge!
          hash-table-empty-copy)
  (import (scheme base) (scheme case-lambda) (scheme char) (letstar primitives) (letstar hashes)
          (only (letstar comparators) comparator-equality-predicate comparator-hash-function))
  (begin
    (define-record-type <hash-table> (table-of same? hash store count) hash-table?
      (same? hash-table-equivalence-function)
      (hash hash-table-hash-function)
      (store store-of)
      (count count-of set-count!))

    ;; Where the host's table cannot compare the keys, it holds for each hash a
    ;; list of entries, and `count` is their number. Otherwise `count` is #f.
    (define (new-table same? own-hash)
      (cond ((or (eq? same? eq?) (eq? same? eqv?))
             (table-of same? (or own-hash hash-by-identity) (make-eqv-table) #f))
            ((or (eq? same? equal?) (eq? same? string=?))
             (table-of same? (or own-hash hash) (make-equal-table) #f))
            (else (table-of same? (or own-hash (usual-hash same?)) (make-eqv-table) 0))))

    (define (usual-hash same?)
      (cond ((eq? same? =) number-hash)
            ((eq? same? char-ci=?) char-ci-hash)
            ((eq? same? string-ci=?) string-ci-hash)
            (else hash)))

    ;; The options start with a comparator, or with an equivalence and perhaps a hash.
    (define (make-hash-table . options)
      (cond ((null? options) (new-table equal? #f))
            ((not (procedure? (car options)))
             (new-table (comparator-equality-predicate (car options))
                        (comparator-hash-function (car options))))
            (else (new-table (car options)
                             (and (pair? (cdr options)) (procedure? (cadr options)) (cadr options))))))

    (define (hash-table-empty-copy table)
      (new-table (hash-table-equivalence-function table) (hash-table-hash-function table)))

    (define (code-of table key) (apply-hash (hash-table-hash-function table) key))
    (define (bucket-for table code) (table-ref (store-of table) code '()))
    (define (entry-in bucket table key) (assoc key bucket (hash-table-equivalence-function table)))
    (define (without entry bucket)
      (if (eq? (car bucket) entry) (cdr bucket) (cons (car bucket) (without entry (cdr bucket)))))

    (define (hash-table-ref/default table key default)
      (if (count-of table)
          (let ((entry (entry-in (bucket-for table (code-of table key)) table key)))
            (if entry (cdr entry) default))
          (table-ref (store-of table) key default)))

    (define (put! table key value)
      (if (count-of table)
          (let* ((code (code-of table key))
                 (bucket (bucket-for table code))
                 (entry (entry-in bucket table key)))
            (unless entry (set-count! table (+ (count-of table) 1)))
            (table-set! (store-of table) code
                        (if entry
                            (cons (cons (car entry) value) (without entry bucket))
                            (cons (cons key value) bucket))))
          (table-set! (store-of table) key value)))

    (define (remove! table key)
      (if (count-of table)
          (let* ((code (code-of table key))
                 (bucket (bucket-for table code))
                 (entry (entry-in bucket table key)))
            (when entry
              (set-count! table (- (count-of table) 1))
              (if (null? (cdr bucket))
                  (table-delete! (store-of table) code)
                  (table-set! (store-of table) code (without entry bucket)))))
          (table-delete! (store-of table) key)))

    (define (hash-table-size table) (or (count-of table) (table-size (store-of table))))

    (define (hash-table->alist table)
      (let ((entries (table->alist (store-of table))))
        (if (count-of table)
            (let next ((buckets entries) (rest '()) (all '()))
              (cond ((pair? rest) (next buckets (cdr rest) (cons (cons (caar rest) (cdar rest)) all)))
                    ((pair? buckets) (next (cdr buckets) (cdar buckets) all))
                    (else all)))
            entries)))

    (define absent (list 'absent))

    (define (hash-table-ref table key . thunks)
      (let ((value (hash-table-ref/default table key absent)))
        (cond ((not (eq? value absent))
               (if (and (pair? thunks) (pair? (cdr thunks))) ((cadr thunks) value) value))
              ((pair? thunks) ((car thunks)))
              (else (error "the hash table has no key" key)))))
    (define (hash-table-exists? table key)
      (not (eq? (hash-table-ref/default table key absent) absent)))

    (define hash-table-set!
      (case-lambda
        ((table key value) (put! table key value))
        ((table . all)
         (unless (null? all)
           (put! table (car all) (cadr all))
           (apply hash-table-set! table (cddr all))))))

    ;; Gives how many of the keys were there.
    (define (hash-table-delete! table . keys)
      (let ((size (hash-table-size table)))
        (for-each (lambda (key) (remove! table key)) keys)
        (- size (hash-table-size table))))

    (define (hash-table-update! table key change . thunks)
      (put! table key (change (apply hash-table-ref table key thunks))))
    (define (hash-table-update!/default table key change default)
      (put! table key (change (hash-table-ref/default table key default))))

    ;; SRFI 69 has the table first, and SRFI 125 last.
    (define (hash-table-fold first second third)
      (if (procedure? first)
          (hash-table-fold third first second)
          (let next ((entries (hash-table->alist first)) (result third))
            (if (null? entries)
                result
                (next (cdr entries) (second (caar entries) (cdar entries) result))))))
    (define (hash-table-walk table visit)
      (if (procedure? table)
          (hash-table-walk visit table)
          (for-each (lambda (entry) (visit (car entry) (cdr entry))) (hash-table->alist table))))

    (define (hash-table-keys table) (map car (hash-table->alist table)))
    (define (hash-table-values table) (map cdr (hash-table->alist table)))

    ;; Of two entries for one key, the earlier stands.
    (define (add-missing! table entries)
      (for-each (lambda (entry)
                  (unless (hash-table-exists? table (car entry)) (put! table (car entry) (cdr entry))))
                entries)
      table)
    (define (alist->hash-table entries . options)
      (add-missing! (apply make-hash-table options) entries))
    (define (hash-table-merge! table other) (add-missing! table (hash-table->alist other)))
    (define (hash-table-copy table . mutable?)
      (hash-table-merge! (hash-table-empty-copy table) table))))
