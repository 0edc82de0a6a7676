;;; The built-in engine's equivalences, vectors, strings and records.

(define (eqv? a b)
  (%same? a b (cons a b)))

(define eq? eqv?)

(define (equal? a b)
  (cond ((%same? a b (cons a b)) #t)
        ((pair? a)
         (and (pair? b) (equal? (car a) (car b)) (equal? (cdr a) (cdr b))))
        ((vector? a)
         (and (vector? b) (equal? (vector->list a) (vector->list b))))
        (else (%equal-atoms? a b))))

(define (make-vector size . fill)
  (%make-vector (%vector-size size) (if (null? fill) 0 (car fill))))

(define (vector-set! items index x)
  (%vector-set! items (%vector-index items index) x))

(define (vector-fill! items x)
  (%fill-below! items (vector-length items) x))

(define (%fill-below! items end x)
  (when (> end 0)
    (%vector-set! items (- end 1) x)
    (%fill-below! items (- end 1) x)))

(define (vector->list items)
  (%collect vector-ref items (vector-length items) '()))

;; Puts (ref object 0) ... (ref object (- end 1)) in front of `tail`.
(define (%collect ref object end tail)
  (if (= end 0)
      tail
      (%collect ref object (- end 1) (cons (ref object (- end 1)) tail))))

(define (list->vector items)
  (%apply vector (%checked-list 'list->vector items)))

(define (string->list text)
  (if (string? text)
      (vector->list (%string->vector text))
      (%expected 'string->list "a string" text)))

(define (list->string chars)
  (%apply string (%checked-list 'list->string chars)))

(define (rationalize x tolerance)
  (let ((low (- x (abs tolerance))) (high (+ x (abs tolerance))))
    (cond ((> low 0) (%simplest-between low high))
          ((< high 0) (- (%simplest-between (- high) (- low))))
          ((exact? low) 0)
          (else (exact->inexact 0)))))

;; By continued fractions, for 0 < low <= high.
(define (%simplest-between low high)
  (let ((whole (floor low)))
    (cond ((= whole low) whole)
          ((< whole (floor high)) (+ whole 1))
          (else (+ whole (/ (%simplest-between (/ (- high whole))
                                               (/ (- low whole)))))))))

;; A branded object, which is of no standard type.
(define (%object brand fields)
  (%brand brand (%apply vector #f fields)))

(define (%fields object)
  (%collect %field object (%field-count object) '()))

(define (%set-field! object index x)
  (%vector-set! object (+ index 1) x))

;; A record's field 0 is its kind, and its own fields follow.
(define (record-kind name fields)
  (%object 'record-kind (list name fields)))

(define (%field-index kind field)
  (let ((fields (%field kind 1)))
    (- (+ (length fields) 1) (length (memv field fields)))))

(define (record-maker kind fields)
  (let ((indices (map (lambda (field) (%field-index kind field)) fields))
        (blanks (map (lambda (field) #f) (%field kind 1))))
    (lambda contents
      (%fill-record (%object 'record (cons kind blanks)) indices contents))))

(define (%fill-record record indices contents)
  (cond ((and (pair? indices) (pair? contents))
         (%set-field! record (car indices) (car contents))
         (%fill-record record (cdr indices) (cdr contents)))
        ((and (null? indices) (null? contents)) record)
        (else (error "wrong number of arguments to the constructor of"
                     (%field (%field record 0) 0)))))

(define (%record-of? kind x)
  (and (%branded? x 'record) (eq? (%field x 0) kind)))

(define (record-tester kind)
  (lambda (x) (%record-of? kind x)))

(define (%checked-record kind field x)
  (if (%record-of? kind x)
      x
      (%expected field
                 (string-append "a record of type " (symbol->string (%field kind 0)))
                 x)))

(define (record-getter kind field)
  (let ((index (%field-index kind field)))
    (lambda (record) (%field (%checked-record kind field record) index))))

(define (record-setter kind field)
  (let ((index (%field-index kind field)))
    (lambda (record x) (%set-field! (%checked-record kind field record) index x))))
