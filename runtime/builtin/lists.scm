;;; The built-in engine's procedures on lists. They are in Scheme so that each
;;; step counts against a transformer's budget, even on a circular list.

(define (list? x)
  (%list? x x))

;; `slow` goes at half the pace, and is caught up with only in a circle.
(define (%list? fast slow)
  (cond ((not (pair? fast)) (null? fast))
        ((not (pair? (cdr fast))) (null? (cdr fast)))
        ((%same? #f #t (cons (cdr fast) slow)) #f)
        (else (%list? (cdr (cdr fast)) (cdr slow)))))

(define (%checked-list who x)
  (if (%list? x x) x (%expected who "a list" x)))

(define (length items)
  (%count (%checked-list 'length items) 0))

(define (%count items so-far)
  (if (null? items) so-far (%count (cdr items) (+ so-far 1))))

(define (reverse items)
  (%reverse-onto (%checked-list 'reverse items) '()))

(define (%reverse-onto items tail)
  (if (null? items) tail (%reverse-onto (cdr items) (cons (car items) tail))))

(define (append . lists)
  (if (null? lists) '() (%append (car lists) (cdr lists))))

(define (%append first rest)
  (if (null? rest)
      first
      (%reverse-onto (%reverse-onto (%checked-list 'append first) '())
                     (%append (car rest) (cdr rest)))))

(define (list-tail items count)
  (cond ((= count 0) items)
        ((pair? items) (list-tail (cdr items) (- count 1)))
        (else (error "list-tail: the list is too short"))))

(define (list-ref items index)
  (cond ((not (pair? items)) (error "list-ref: the list is too short"))
        ((= index 0) (car items))
        (else (list-ref (cdr items) (- index 1)))))

(define (memv x items)
  (cond ((null? items) #f)
        ((%same? x (car items) (cons x (car items))) items)
        (else (memv x (cdr items)))))

(define memq memv)

(define (member x items)
  (cond ((null? items) #f)
        ((equal? x (car items)) items)
        (else (member x (cdr items)))))

(define (assv key entries)
  (cond ((null? entries) #f)
        ((eqv? key (car (car entries))) (car entries))
        (else (assv key (cdr entries)))))

(define assq assv)

(define (assoc key entries)
  (cond ((null? entries) #f)
        ((equal? key (car (car entries))) (car entries))
        (else (assoc key (cdr entries)))))

(define (map procedure items . others)
  (if (null? others)
      (%map procedure items '())
      (%map-across procedure (cons items others) '())))

(define (%map procedure items done)
  (cond ((pair? items) (%map procedure (cdr items) (cons (procedure (car items)) done)))
        ((null? items) (%reverse-onto done '()))
        (else (%expected 'map "a list" items))))

(define (%map-across procedure lists done)
  (if (memv '() lists)
      (%reverse-onto done '())
      (%map-across procedure
                   (%map cdr lists '())
                   (cons (%apply procedure (%map car lists '())) done))))

(define (for-each procedure items . others)
  (if (null? others)
      (%for-each procedure items)
      (%for-each-across procedure (cons items others))))

(define (%for-each procedure items)
  (cond ((pair? items) (procedure (car items)) (%for-each procedure (cdr items)))
        ((null? items) (void))
        (else (%expected 'for-each "a list" items))))

(define (%for-each-across procedure lists)
  (unless (memv '() lists)
    (%apply procedure (%map car lists '()))
    (%for-each-across procedure (%map cdr lists '()))))

(define (caar x) (car (car x)))
(define (cadr x) (car (cdr x)))
(define (cdar x) (cdr (car x)))
(define (cddr x) (cdr (cdr x)))
(define (caaar x) (car (caar x)))
(define (caadr x) (car (cadr x)))
(define (cadar x) (car (cdar x)))
(define (caddr x) (car (cddr x)))
(define (cdaar x) (cdr (caar x)))
(define (cdadr x) (cdr (cadr x)))
(define (cddar x) (cdr (cdar x)))
(define (cdddr x) (cdr (cddr x)))
(define (caaaar x) (car (caaar x)))
(define (caaadr x) (car (caadr x)))
(define (caadar x) (car (cadar x)))
(define (caaddr x) (car (caddr x)))
(define (cadaar x) (car (cdaar x)))
(define (cadadr x) (car (cdadr x)))
(define (caddar x) (car (cddar x)))
(define (cadddr x) (car (cdddr x)))
(define (cdaaar x) (cdr (caaar x)))
(define (cdaadr x) (cdr (caadr x)))
(define (cdadar x) (cdr (cadar x)))
(define (cdaddr x) (cdr (caddr x)))
(define (cddaar x) (cdr (cdaar x)))
(define (cddadr x) (cdr (cdadr x)))
(define (cdddar x) (cdr (cddar x)))
(define (cddddr x) (cdr (cdddr x)))
