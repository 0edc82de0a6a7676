;;; For R6RS libraries. They import (rnrs), and parts of it again under `rnrs:`.

(define-syntax define-values
  (lambda (form)
    (define (names formals)
      (syntax-case formals ()
        (() '())
        ((name . more) (cons #'name (names #'more)))
        (rest (list #'rest))))
    (syntax-case form ()
      ((_ formals value)
       (with-syntax (((name ...) (names #'formals)))
         (with-syntax (((index ...)
                        (let count ((n (length #'(name ...))) (all '()))
                          (if (= n 0)
                              all
                              (count (- n 1) (cons (- n 1) all))))))
           #'(begin
               (define all
                 (call-with-values (lambda () value)
                   (lambda formals (vector name ...))))
               (define name (vector-ref all index))
               ...)))))))

(define (void) (if #f #f))

(define (fault message) (rnrs:error #f message))

;; Takes a message and irritants, perhaps after the name of the culprit.
(define (error . parts)
  (cond
    ((and (pair? parts) (string? (car parts))) (apply rnrs:error #f parts))
    ((and (pair? parts) (symbol? (car parts))
          (pair? (cdr parts)) (string? (cadr parts)))
     (apply rnrs:error parts))
    (else (apply rnrs:error #f "error" parts))))

;; R6RS cannot ask this.
(define (accepts-arguments? procedure count) #t)

;; There is no asking whether it needs a bound.
(define (apply-hash hash key)
  (guard (failure (#t (hash key 536870909))) (hash key)))

(define (char-ready? . port) #t)

(define-syntax define-variable-syntax
  (syntax-rules ()
    ((_ name variable get put!)
     (define-syntax name
       (identifier-syntax (_ (get)) ((set! _ value) (put! value)))))))

;; R6RS refuses to replace a file unless it is told to.
(define (open-output-file name)
  (open-file-output-port name (file-options no-fail) (buffer-mode block)
                         (native-transcoder)))

(define (call-with-output-file name receiver)
  (call-with-port (open-output-file name) receiver))

(define (with-output-to-file name thunk)
  (when (file-exists? name) (delete-file name))
  (rnrs:with-output-to-file name thunk))

(define (value->string value)
  (call-with-string-output-port (lambda (port) (write-value value port))))
