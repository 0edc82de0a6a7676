;;; R7RS on Guile, where the portable files would not do.

;;= base:
(use-modules ((scheme base) #:prefix base:))

;;= base-file:
(use-modules ((scheme file) #:prefix base-file:))

;;= i18n:
(use-modules ((ice-9 i18n) #:prefix i18n:))

(define (catching-host-errors thunk)
  (catch #t thunk
    (lambda (key . arguments)
      (r7rs:raise
       (make-error-object
        (and (eq? key 'system-error) 'file)
        (string-trim-right
         (call-with-output-string
          (lambda (port) (print-exception port #f key arguments))))
        '())))))

(define (r7rs:string-upcase text) (i18n:string-locale-upcase text))

(define (r7rs:string-downcase text) (i18n:string-locale-downcase text))

(define (encode-utf-8 text) (base:string->utf8 text))

(define (decode-utf-8 bytes) (base:utf8->string bytes))

(define (r7rs:read-u8 . port) (base:read-u8 (input-or-current port)))

(define (r7rs:peek-u8 . port) (base:peek-u8 (input-or-current port)))

(define (is-closed? port) (port-closed? port))

(define (r7rs:exit . status)
  (abort-to-prompt (default-prompt-tag) (lambda (rest) (apply exit status))))

(define (r7rs:emergency-exit . status) (apply exit status))

(define (r7rs:command-line) (command-line))

(define (r7rs:get-environment-variables)
  (map (lambda (entry)
         (let ((at (string-index entry #\=)))
           (cons (substring entry 0 at) (substring entry (+ at 1)))))
       (environ)))

(define (r7rs:current-jiffy)
  (quotient (* (get-internal-real-time) 1000000)
            internal-time-units-per-second))

(define (r7rs:current-second)
  (let ((now (gettimeofday))) (+ (car now) (/ (cdr now) 1e6))))

(define (r7rs:identity-hash x) (hashv x most-positive-fixnum))

(define (hash-of-string text) (string-hash text))

;; Guile's `equal?` looks inside records, and its tables keep no count.
(define (r7rs:make-eqv-table) (vector (make-hash-table) 0 hashv assv))

(define (r7rs:make-equal-table)
  (vector (make-hash-table)
          0
          (lambda (key size)
            (cond ((string? key) (string-hash key size))
                  ((or (pair? key) (array? key))
                   (modulo (r7rs:content-hash key) size))
                  (else (hashv key size))))
          r7rs:assoc))

(define (r7rs:table-size table) (vector-ref table 1))

(define (table-entry table key)
  (hashx-get-handle (vector-ref table 2)
                    (vector-ref table 3)
                    (vector-ref table 0)
                    key))

(define (r7rs:list-sort less? items) (stable-sort items less?))

(define (r7rs:vector-sort less? items) (stable-sort items less?))

(define (r7rs:table-ref table key default)
  (let ((entry (table-entry table key))) (if entry (cdr entry) default)))

(define (r7rs:table-set! table key value)
  (unless (table-entry table key)
    (vector-set! table 1 (+ (vector-ref table 1) 1)))
  (hashx-set! (vector-ref table 2)
              (vector-ref table 3)
              (vector-ref table 0)
              key
              value))

(define (r7rs:table-delete! table key)
  (when (table-entry table key)
    (vector-set! table 1 (- (vector-ref table 1) 1))
    (hashx-remove! (vector-ref table 2)
                   (vector-ref table 3)
                   (vector-ref table 0)
                   key)))

(define (r7rs:table->alist table) (hash-map->list cons (vector-ref table 0)))

(define (record-parts x)
  (and (record? x)
       (let* ((type (record-type-descriptor x))
              (names (record-type-fields type)))
         (cons (record-type-name type)
               (map (lambda (name)
                      (cons name ((record-accessor type name) x)))
                    names)))))

(define (r7rs:bytevector-copy! target at source . range)
  (apply base:bytevector-copy! target at source range))
