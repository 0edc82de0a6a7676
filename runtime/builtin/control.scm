;;; The built-in engine's multiple values, continuations, and what winds.

(define (%apply procedure arguments) (%tail-apply procedure arguments))

(define (apply procedure first . rest)
  (%tail-apply procedure
               (let join ((first first) (rest rest))
                 (if (null? rest) first (cons first (join (car rest) (cdr rest)))))))

(define (call-with-values producer consumer)
  (%tail-apply consumer (%values->list (producer))))

;; The dynamic-winds that control is inside, innermost first.
;; Each is (depth before . after).
(define %winds '())

(define (%wind-depth winds)
  (if (null? winds) 0 (caar winds)))

(define (dynamic-wind before thunk after)
  (before)
  (set! %winds (cons (cons (+ (%wind-depth %winds) 1) (cons before after)) %winds))
  (let ((result (thunk)))
    (set! %winds (cdr %winds))
    (after)
    result))

;; Leaves and enters dynamic-winds until control is inside just `target`.
(define (%rewind target)
  (cond ((eq? %winds target) #t)
        ((>= (%wind-depth %winds) (%wind-depth target))
         (let ((after (cddar %winds)))
           (set! %winds (cdr %winds))
           (after)
           (%rewind target)))
        (else (%rewind (cdr target))
              ((cadar target))
              (set! %winds target))))

(define (call-with-current-continuation receiver)
  (let ((frames (%capture)) (winds %winds))
    (receiver (lambda results
                (unless (eq? winds %winds) (%rewind winds))
                (%resume frames
                         (if (and (pair? results) (null? (cdr results)))
                             (car results)
                             (%apply values results)))))))

(define call/cc call-with-current-continuation)

(define (make-delayed thunk) (r7rs:make-lazy thunk))

(define (force promise) (r7rs:force promise))

;; The machine hands each error of its own to `%raise-host-error`.
(define (catching-host-errors thunk)
  (set! %raise-typed (lambda (exception message) (r7rs:raise (carrying exception message))))
  (thunk))

;; Until there is a handler, a typed fault needs none of R7RS's exceptions.
(define %raise-typed (lambda (exception message) (fault message)))

(define (signal-exception exception message) (%raise-typed exception (message)))

(define (value->string value)
  (let ((port (r7rs:open-output-string)))
    (write-value value port)
    (r7rs:get-output-string port)))

;; R6RS's conditions have who raised them in their cause.
(define (raise-uncaught raised)
  (let* ((cause (and (r7rs:error-object? raised) (error-cause raised)))
         (who (and (pair? cause) (car cause))))
    (fault (if who
               (string-append "error: " who ": " (describe-raised raised))
               (uncaught-message raised)))))

(define (%raise-host-error cause message)
  (r7rs:raise (make-error-object (or cause 'assertion) message '())))

(define (r7rs:exit . status) (%rewind '()) (%apply exit status))

(define (read . port) (%apply r7rs:read port))

(define (call-with-input-file name receiver)
  (r7rs:call-with-port (open-input-file name) receiver))

(define (call-with-output-file name receiver)
  (r7rs:call-with-port (open-output-file name) receiver))

(define (%with-port parameter thunk)
  (lambda (port) (r7rs:call-with-parameters (list parameter) (list port) thunk)))

(define (with-input-from-file name thunk)
  (call-with-input-file name (%with-port current-input-port thunk)))

(define (with-output-to-file name thunk)
  (call-with-output-file name (%with-port current-output-port thunk)))
