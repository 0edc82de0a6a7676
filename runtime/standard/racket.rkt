;;; R7RS on Racket, where the portable files would not do. This works with either
;;; kind of pair.

;;= unsafe:
(require (prefix-in unsafe: racket/unsafe/ops))

(define (catching-host-errors thunk)
  (with-handlers ([exn:fail?
                   (lambda (failure)
                     (r7rs:raise
                      (make-error-object (and (exn:fail:filesystem? failure) 'file)
                                         (exn-message failure)
                                         null)))])
    (thunk)))

;; Only new pairs are patched, before anything has looked at them.
(define (patch-car! pair x)
  (if (mpair? pair) (set-mcar! pair x) (unsafe:unsafe-set-immutable-car! pair x)))

(define (patch-cdr! pair x)
  (if (mpair? pair) (set-mcdr! pair x) (unsafe:unsafe-set-immutable-cdr! pair x)))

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

(define (r7rs:write-u8 byte . port) (write-byte byte (output-or-current port)))

(define (r7rs:file-exists? name) (or (file-exists? name) (directory-exists? name)))

(define (r7rs:exit . status)
  (abort-current-continuation (default-continuation-prompt-tag)
                              (lambda () (apply exit status))))

(define (r7rs:emergency-exit . status) (apply exit status))

(define (r7rs:command-line)
  (cons (path->string (find-system-path 'run-file))
        (vector->list (current-command-line-arguments))))

(define (r7rs:get-environment-variables)
  (for/fold ([all null])
            ([name (environment-variables-names (current-environment-variables))])
    (let ([name (bytes->string/locale name #\?)])
      (cons (cons name (getenv name)) all))))

(define (r7rs:current-jiffy)
  (inexact->exact (round (* 1000 (current-inexact-milliseconds)))))

(define (r7rs:current-second) (/ (current-inexact-milliseconds) 1000))

(define (r7rs:identity-hash x) (abs (eqv-hash-code x)))

(define (r7rs:content-hash x) (abs (equal-hash-code x)))
