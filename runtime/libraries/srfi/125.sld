;;; SRFI 125: intermediate hash tables. Every table is mutable.
(define-library (srfi 125)
  (export make-hash-table hash-table hash-table-unfold alist->hash-table
          hash-table? (rename hash-table-exists? hash-table-contains?) hash-table-exists?
          hash-table-empty? hash-table=? hash-table-mutable?
          hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
          hash-table-intern! hash-table-update! hash-table-update!/default
          hash-table-pop! hash-table-clear! hash-table-size hash-table-keys hash-table-values
          hash-table-entries hash-table-find hash-table-count
          hash-table-map (rename hash-table-walk hash-table-for-each) hash-table-walk
          hash-table-map! hash-table-map->list hash-table-fold hash-table-prune!
          hash-table-copy hash-table-empty-copy hash-table->alist
          (rename hash-table-merge! hash-table-union!) hash-table-merge!
          hash-table-intersection! hash-table-difference! hash-table-xor!
          hash string-hash string-ci-hash hash-by-identity
          hash-table-equivalence-function hash-table-hash-function)
  (import (scheme base) (letstar tables) (letstar hashes) (only (letstar comparators) =?))
  (begin
    (define (hash-table comparator . keys-and-values)
      (let ((table (make-hash-table comparator)))
        (apply hash-table-set! table keys-and-values)
        table))

    (define (hash-table-unfold stop? entry-of successor seed . options)
      (do ((table (apply make-hash-table options)) (seed seed (successor seed)))
          ((stop? seed) table)
        (let-values (((key value) (entry-of seed))) (hash-table-set! table key value))))

    (define (hash-table-empty? table) (zero? (hash-table-size table)))
    (define (hash-table-mutable? table) (hash-table? table))

    (define (hash-table=? comparator a b)
      (and (= (hash-table-size a) (hash-table-size b))
           (not (hash-table-find
                 (lambda (key value)
                   (hash-table-ref b key (lambda () #t) (lambda (other) (not (=? comparator value other)))))
                 a
                 (lambda () #f)))))

    (define (hash-table-intern! table key make)
      (hash-table-ref table key (lambda () (let ((value (make))) (hash-table-set! table key value) value))))

    ;; The keys that were listed for the latest pop, so that emptying a table takes linear time.
    (define popping (vector #f '()))

    (define (hash-table-pop! table)
      (when (hash-table-empty? table) (error "hash-table-pop!: the table is empty"))
      (let next ((keys (if (eq? (vector-ref popping 0) table) (vector-ref popping 1) '())))
        (cond ((null? keys) (next (hash-table-keys table)))
              ((hash-table-exists? table (car keys))
               (let ((value (hash-table-ref table (car keys))))
                 (hash-table-delete! table (car keys))
                 (vector-set! popping 0 (and (pair? (cdr keys)) table))
                 (vector-set! popping 1 (cdr keys))
                 (values (car keys) value)))
              (else (next (cdr keys))))))

    (define (hash-table-clear! table) (hash-table-prune! (lambda (key value) #t) table))

    (define (hash-table-entries table)
      (let ((entries (hash-table->alist table))) (values (map car entries) (map cdr entries))))

    (define (hash-table-find test table failure)
      (let next ((entries (hash-table->alist table)))
        (if (null? entries)
            (failure)
            (or (test (caar entries) (cdar entries)) (next (cdr entries))))))

    (define (hash-table-count test table)
      (hash-table-fold table (lambda (key value count) (if (test key value) (+ count 1) count)) 0))

    (define (hash-table-map change table)
      (let ((copy (hash-table-copy table)))
        (hash-table-map! (lambda (key value) (change value)) copy)
        copy))
    (define (hash-table-map! change table)
      (hash-table-walk table (lambda (key value) (hash-table-set! table key (change key value)))))
    (define (hash-table-map->list combine table)
      (map (lambda (entry) (combine (car entry) (cdr entry))) (hash-table->alist table)))

    (define (hash-table-prune! unwanted? table)
      (hash-table-walk table
                       (lambda (key value) (when (unwanted? key value) (hash-table-delete! table key)))))

    (define (hash-table-intersection! table other)
      (hash-table-prune! (lambda (key value) (not (hash-table-exists? other key))) table)
      table)
    (define (hash-table-difference! table other)
      (hash-table-prune! (lambda (key value) (hash-table-exists? other key)) table)
      table)
    (define (hash-table-xor! table other)
      (hash-table-walk other
                       (lambda (key value)
                         (when (zero? (hash-table-delete! table key)) (hash-table-set! table key value))))
      table)))
