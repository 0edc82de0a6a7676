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
  (quotient (* (get-internal-real-time) 1000000) internal-time-units-per-second))

(define (r7rs:current-second)
  (let ((now (gettimeofday))) (+ (car now) (/ (cdr now) 1e6))))

(define (r7rs:identity-hash x) (hashv x most-positive-fixnum))

(define (r7rs:content-hash x) (hash x most-positive-fixnum))
