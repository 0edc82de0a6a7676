;;; R7RS on Chez, where the portable files would not do. Exceptions are Chez's own.

;; Chez's own take only textual ports, so a binary one is held here.
(define (port-parameter textual)
  (let ((binary (vector #f)))
    (lambda new
      (cond ((null? new) (or (vector-ref binary 0) (textual)))
            ((binary-port? (car new)) (vector-set! binary 0 (car new)))
            (else (vector-set! binary 0 #f) (textual (car new)))))))

(define r7rs:current-input-port (port-parameter chez:current-input-port))
(define r7rs:current-output-port (port-parameter chez:current-output-port))
(define r7rs:current-error-port chez:current-error-port)

(define (r7rs:error message . irritants)
  (raise (condition (make-error)
                    (make-message-condition message)
                    (make-irritants-condition irritants))))

(define (raise-read-error message . irritants)
  (raise (condition (make-lexical-violation)
                    (make-message-condition (string-append "read: " message))
                    (make-irritants-condition irritants))))

(define (r7rs:error-object? x) (condition? x))

;; A typed module's exception, as a condition. Libraries share the type.
(define carrier-type
  (make-record-type-descriptor '&typed-exception
                               (record-type-descriptor &error)
                               'letstar-typed-exception #t #f
                               '#((immutable exception))))

(define (carrying exception message)
  (condition ((record-constructor (make-record-constructor-descriptor
                                    carrier-type #f #f))
              exception)
             (make-message-condition message)))

(define (carried-by raised)
  (and ((condition-predicate carrier-type) raised)
       ((condition-accessor carrier-type (record-accessor carrier-type 0))
        raised)))

(define (r7rs:read-error? x) (lexical-violation? x))

(define (r7rs:file-error? x) (or (i/o-filename-error? x) (i/o-port-error? x)))

(define (r7rs:error-object-message x)
  (cond ((chez:format-condition? x)
         (chez:format "~@[~a: ~]~?" (and (who-condition? x) (condition-who x))
                      (condition-message x) (condition-irritants x)))
        ((message-condition? x) (condition-message x))
        (else "a handler returned from a raise")))

(define (r7rs:error-object-irritants x)
  (if (and (irritants-condition? x) (not (chez:format-condition? x)))
      (condition-irritants x)
      '()))

(define (reversed->string chars)
  (let fill ((chars chars) (after 0))
    (if (null? chars)
        (make-string after)
        (let ((text (fill (cdr chars) (+ after 1))))
          (string-set! text (- (string-length text) after 1) (car chars))
          text))))

(define (r7rs:exact-integer? x) (or (fixnum? x) (chez:bignum? x)))

;; The characters just TAKEN, and those before the next that ENDS?, if the
;; port's buffer holds all of these.
(define-syntax buffered-text
  (syntax-rules ()
    ((_ port taken ends?)
     (let ((buffer (chez:textual-port-input-buffer port))
           (index (chez:textual-port-input-index port))
           (size (chez:textual-port-input-size port)))
       (let scan ((at index))
         (cond ((or (fx=? at size) (fx<? index taken)) #f)
               ((ends? (string-ref buffer at))
                (chez:set-textual-port-input-index! port at)
                (substring buffer (fx- index taken) at))
               (else (scan (fx+ at 1)))))))))

(define (put-text text port) (put-string port text))

(define (encode-utf-8 text) (string->utf8 text))

;; Chez drops a byte-order mark at the start.
(define (decode-utf-8 bytes)
  (if (and (> (bytevector-length bytes) 2)
           (= (bytevector-uint-ref bytes 0 (endianness big) 3) #xEFBBBF))
      (string-append (string (integer->char #xFEFF)) (utf8->string bytes))
      (utf8->string bytes)))

(define (is-closed? port) (chez:port-closed? port))

;; Chez empties a port when its contents are taken, so they are put back.
(define (r7rs:get-output-string port)
  (let ((text (chez:get-output-string port)))
    (put-string port text)
    text))

(define byte-takers (chez:make-ephemeron-eq-hashtable))

(define (r7rs:open-output-bytevector)
  (let-values (((port take) (open-bytevector-output-port)))
    (hashtable-set! byte-takers port take)
    port))

(define (r7rs:get-output-bytevector port)
  (let ((bytes ((hashtable-ref byte-takers port #f))))
    (put-bytevector port bytes)
    bytes))

(define (binary-input port)
  (if (null? port) (r7rs:current-input-port) (car port)))

(define (r7rs:read-u8 . port) (get-u8 (binary-input port)))

(define (r7rs:peek-u8 . port) (lookahead-u8 (binary-input port)))

(define (r7rs:u8-ready? . port) (chez:input-port-ready? (binary-input port)))

(define (r7rs:write-u8 byte . port)
  (put-u8 (if (null? port) (r7rs:current-output-port) (car port)) byte))

(define (r7rs:bytevector-copy! target at source . range)
  (within-range range (bytevector-length source)
    (lambda (start end)
      (bytevector-copy! source start target at (- end start)))))

(define (r7rs:open-binary-output-file name)
  (flushed-at-exit (open-file-output-port name (file-options no-fail))))

(define (flushed-at-exit port) port)

(define (r7rs:delete-file name) (chez:delete-file name #t))

(define (r7rs:exit . status) (chez:exit (exit-status status)))

(define (r7rs:emergency-exit . status)
  ((chez:$primitive $current-winders) '())
  (apply r7rs:exit status))

(define (r7rs:command-line) (command-line))

;; Chez can fetch a variable but not list them, so the shell gives the names.
(define (r7rs:get-environment-variable name) (chez:getenv name))

(define (r7rs:get-environment-variables)
  (let ((port (car (chez:process (if (chez:directory-separator? #\\)
                                     "set"
                                     "env")))))
    (let next ((found '()))
      (let ((line (get-line port)))
        (if (eof-object? line)
            (begin (close-port port) (reverse found))
            (let* ((after (or (memv #\= (string->list line)) '()))
                   (name (substring line 0
                                    (- (string-length line) (length after))))
                   (value (chez:getenv name)))
              (next (if value (cons (cons name value) found) found))))))))

(define (microseconds time)
  (+ (* (chez:time-second time) 1000000)
     (div (chez:time-nanosecond time) 1000)))

(define (r7rs:current-jiffy)
  (microseconds (chez:current-time 'time-monotonic)))

(define (r7rs:current-second) (/ (microseconds (chez:current-time)) 1e6))

;; Objects move in Chez, so each is given a number.
(define identities (chez:make-weak-eq-hashtable))
(define identity-count (vector 0))

(define (r7rs:identity-hash x)
  (cond ((or (symbol? x) (number? x) (char? x) (null? x)) (equal-hash x))
        ((hashtable-ref identities x #f))
        (else
         (vector-set! identity-count 0 (+ (vector-ref identity-count 0) 1))
         (hashtable-set! identities x (vector-ref identity-count 0))
         (vector-ref identity-count 0))))

;; Chez's own looks at only some of a long string's characters.
(define (hash-of-string text)
  (if (fx<? (string-length text) 16)
      (string-hash text)
      (do ((at 0 (fx+ at 1))
           (sum 0
                (fxmod (fx+ (fx* sum 31) (char->integer (string-ref text at)))
                       16777213)))
          ((fx=? at (string-length text)) sum))))

(define (r7rs:make-eqv-table) (make-eqv-hashtable))

(define (r7rs:make-string-table) (make-hashtable hash-of-string string=?))

(define (r7rs:make-equal-table)
  (make-hashtable (lambda (key)
                    (cond ((string? key) (hash-of-string key))
                          ((or (fixnum? key) (symbol? key)) (equal-hash key))
                          (else (r7rs:content-hash key))))
                  equal?))

(define (r7rs:table->alist table)
  (let-values (((keys values) (hashtable-entries table)))
    (map cons (vector->list keys) (vector->list values))))

(define (record-parts x)
  (and (record? x)
       (let ((type (record-rtd x)))
         (cons (record-type-name type)
               (let next ((names (vector->list (record-type-field-names
                                                 type)))
                          (at 0))
                 (if (null? names)
                     names
                     (cons (cons (car names) ((record-accessor type at) x))
                           (next (cdr names) (+ at 1)))))))))
