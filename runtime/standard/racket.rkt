;;; R7RS on Racket, where the portable files would not do. This works with either
;;; kind of pair.

;;= unsafe:
(require (prefix-in unsafe: racket/unsafe/ops))

;; What is raised where the program has no handler is on its way out to
;; Racket.
(define (catching-host-errors thunk)
  ((let/ec escape
     (call-with-exception-handler
      (lambda (raised)
        (if (or (exn:break? raised) (null? current-handlers))
            raised
            (escape (lambda () (r7rs:raise (raised-by-racket raised))))))
      (lambda ()
        (call-with-values thunk
          (lambda results (lambda () (apply values results)))))))))

(define (raised-by-racket raised)
  (if (exn? raised) (exn->error-object raised) raised))

(define (exn->error-object failure)
  (make-error-object (and (is-about-a-file? failure) 'file)
                     (exn-message failure)
                     null))

(define (r7rs:make-parameter value . converter)
  (if (null? converter)
      (make-parameter value)
      (make-parameter ((car converter) value) (car converter))))

(define (r7rs:call-with-parameters parameters news thunk)
  (let bind ([parameters parameters] [news news])
    (if (null? parameters)
        (call-in-new-state thunk)
        (parameterize ([(car parameters) (car news)])
          (bind (cdr parameters) (cdr news))))))

;; To Racket, an empty name is no name at all.
(define (is-about-a-file? failure)
  (or (exn:fail:filesystem? failure)
      (regexp-match? #rx"expected: path-string[?]\n  given: \""
                     (exn-message failure))))

;; Only new pairs are patched, before anything has looked at them.
(define (patch-car! pair x)
  (if (mpair? pair)
      (set-mcar! pair x)
      (unsafe:unsafe-set-immutable-car! pair x)))

(define (patch-cdr! pair x)
  (if (mpair? pair)
      (set-mcdr! pair x)
      (unsafe:unsafe-set-immutable-cdr! pair x)))

(define (r7rs:exact-integer-sqrt n)
  (unless (exact-nonnegative-integer? n)
    (r7rs:error "exact-integer-sqrt: expected a natural number" n))
  (integer-sqrt/remainder n))

(define (reversed->string chars)
  (let fill ((chars chars) (after 0))
    (if (null? chars)
        (make-string after)
        (let ((text (fill (cdr chars) (+ after 1))))
          (string-set! text (- (string-length text) after 1) (car chars))
          text))))

(define (put-text text port) (write-string text port) (void))

(define (r7rs:read-line . port) (read-line (input-or-current port) 'any))

(define (encode-utf-8 text) (string->bytes/utf-8 text))

(define (decode-utf-8 bytes) (bytes->string/utf-8 bytes))

(define (is-closed? port) (port-closed? port))

(define (r7rs:eof-object) eof)

(define (r7rs:write-u8 byte . port)
  (write-byte byte (output-or-current port)))

(define (r7rs:file-exists? name)
  (and (or (path-string? name) (not (string? name)))
       (or (file-exists? name) (directory-exists? name))))

(define (r7rs:exit . status)
  (abort-current-continuation (default-continuation-prompt-tag)
                              (lambda () (apply exit status))))

(define (r7rs:emergency-exit . status) (apply exit status))

(define (program-name) (path->string (find-system-path 'run-file)))

(define (r7rs:command-line)
  (cons (program-name)
        (vector->list (current-command-line-arguments))))

(define (r7rs:get-environment-variables)
  (for/fold ([all null]) ([name (environment-variables-names
                                  (current-environment-variables))])
    (let ([name (bytes->string/locale name #\?)])
      (cons (cons name (getenv name)) all))))

(define (r7rs:current-jiffy)
  (inexact->exact (round (* 1000 (current-inexact-milliseconds)))))

(define (r7rs:current-second) (/ (current-inexact-milliseconds) 1000))

(define (r7rs:identity-hash x) (abs (eqv-hash-code x)))

(define (r7rs:content-hash x) (abs (equal-hash-code (hashable x))))

;; Racket looks at only some of a long string's characters.
(define (hashable x)
  (if (and (string? x) (> (string-length x) 100))
      (vector long-string-mark
              (for/fold ([sum 0]) ([char (in-string x)])
                (bitwise-and (+ (* 31 sum) (char->integer char)) #xfffffffff))
              x)
      x))

(define long-string-mark (string->uninterned-symbol "long"))

(define (original-key key)
  (if (and (vector? key)
           (= (vector-length key) 3)
           (eq? (vector-ref key 0) long-string-mark))
      (vector-ref key 2)
      key))

(define (stored-key table key)
  (if (and (string? key) (hash-equal? table)) (hashable key) key))

(define (r7rs:table-set! table key value)
  (hash-set! table (stored-key table key) value))

(define (r7rs:table-delete! table key)
  (hash-remove! table (stored-key table key)))

(define (r7rs:make-eqv-table) (make-hasheqv))

(define (r7rs:make-equal-table) (make-hash))

;; Racket would call a default that is a procedure.
(define (r7rs:table-ref table key default)
  (hash-ref table
            (stored-key table key)
            (if (procedure? default) (lambda () default) default)))

(define (r7rs:table->alist table)
  (for/fold ([all null]) ([(key value) (in-hash table)])
    (cons (cons (original-key key) value) all)))

;;= racket:vector-sort
(require (only-in racket/vector [vector-sort racket:vector-sort]))

(define (r7rs:vector-sort less? items) (racket:vector-sort items less?))

(define (r7rs:list-sort less? items) (sort items less?))

(define (record-parts x)
  (and (has-fields? x)
       (let ([names (vector-ref (fields-of x) 0)]
             [get (vector-ref (fields-of x) 1)])
         (cons (car names)
               (let next ([names (cdr names)] [at 0])
                 (if (null? names)
                     null
                     (cons (cons (car names) (get x at))
                           (next (cdr names) (+ at 1)))))))))

(define (r7rs:bytevector-copy! target at source . range)
  (apply bytes-copy! target at source range))
