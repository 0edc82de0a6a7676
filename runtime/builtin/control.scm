;;; The built-in engine's multiple values, continuations and promises.
;;; Names with a % are the engine's own; those not defined here are in
;;; src/engine/builtins.

(define (apply procedure first . rest)
  (%apply procedure (%apply-arguments first rest)))

(define (%apply-arguments first rest)
  (if (null? rest)
      (%checked-list 'apply first)
      (cons first (%apply-arguments (car rest) (cdr rest)))))

;; Any number of values but one travels as a branded object.
(define (values . all)
  (if (and (pair? all) (null? (cdr all)))
      (car all)
      (%object 'values all)))

(define (%values->list result)
  (if (%branded? result 'values) (%fields result) (list result)))

(define (call-with-values producer consumer)
  (%apply consumer (%values->list (producer))))

;; An object whose fields are the first `count` values and a list of the rest.
(define (%spread-rest result count)
  (%object 'values (%gather-rest (%values->list result) count)))

(define (%gather-rest all count)
  (cond ((= count 0) (list all))
        ((null? all) (error "too few values for the variables to bind"))
        (else (cons (car all) (%gather-rest (cdr all) (- count 1))))))

;; The dynamic-winds that control is inside, innermost first.
;; Each is (depth before . after).
(define %winds '())

(define (%wind-depth winds)
  (if (null? winds) 0 (car (car winds))))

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
        ((>= (%wind-depth %winds) (%wind-depth target)) (%unwind-one target))
        (else (%rewind (cdr target))
              ((cadr (car target)))
              (set! %winds target))))

(define (%unwind-one target)
  (let ((after (cddr (car %winds))))
    (set! %winds (cdr %winds))
    (after)
    (%rewind target)))

(define (call-with-current-continuation receiver)
  (let ((winds %winds))
    (%call/cc
     (lambda (resume)
       (%captured resume)
       (receiver (lambda results
                   (%rewind winds)
                   (resume (%apply values results))))))))

(define call/cc call-with-current-continuation)

;; The fields are whether it has been forced, and its thunk or its value.
(define (make-delayed thunk)
  (%object 'promise (list #f thunk)))

(define (force promise)
  (cond ((not (%branded? promise 'promise)) promise)
        ((%field promise 0) (%field promise 1))
        (else (%fulfil promise ((%field promise 1))))))

;; The thunk may have forced its own promise, and then the first value stands.
(define (%fulfil promise value)
  (unless (%field promise 0)
    (%set-field! promise 0 #t)
    (%set-field! promise 1 value))
  (%field promise 1))

(define (accepts-arguments? procedure count)
  (%code-accepts? (%code procedure) count))

(define (note-place number) (set! %place number))

(define (current-place) %place)
