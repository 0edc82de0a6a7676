;;; For Racket modules that change pairs. Racket's own pairs are constant, so this
;;; puts its mutable ones in their place. It must hold no literal that
;;; racket-literals.rkt would copy.

(require (only-in racket/base [mcons cons]))
(require (only-in racket/base [mcar car]))
(require (only-in racket/base [mcdr cdr]))
(require (only-in racket/base [mpair? pair?]))
(require (only-in racket/base [set-mcar! set-car!]))
(require (only-in racket/base [set-mcdr! set-cdr!]))
(require (only-in racket/base [lambda racket:lambda]))
(require (only-in racket/base [define racket:define]))
(require (only-in racket/base [apply racket:apply]))
(require (only-in racket/base [cons racket:cons]))
(require (only-in racket/base [display racket:display]))
(require (only-in racket/base [write racket:write]))

;; Rest arguments are mutable lists.
(define-syntax lambda
  (syntax-rules ()
    [(_ (name ...) . body) (racket:lambda (name ...) . body)]
    [(_ (name ... . rest) . body)
     (racket:lambda (name ... . rest)
       (let ([rest (list->mutable rest)]) . body))]))

(define-syntax define
  (syntax-rules ()
    [(_ (name . formals) . body) (racket:define name (lambda formals . body))]
    [(_ name value) (racket:define name value)]))

(require (only-in racket/base [case-lambda racket:case-lambda]))

(define-syntax-rule (case-lambda [formals . body] ...)
  (racket:case-lambda [formals (with-mutable-rest formals . body)] ...))

(define-syntax with-mutable-rest
  (syntax-rules ()
    [(_ (name ...) . body) (let () . body)]
    [(_ (name ... . rest) . body)
     (let ([rest (list->mutable rest)]) . body)]))

(define (list->mutable items)
  (if (null? items)
      null
      (cons (racket:car items) (list->mutable (racket:cdr items)))))

(define (list->constant items)
  (if (null? items)
      null
      (racket:cons (car items) (list->constant (cdr items)))))

(define (list . items) items)

(define apply
  (racket:case-lambda
    [(procedure items) (racket:apply procedure (list->constant items))]
    [(procedure first . more)
     (apply procedure
            (let spread ([first first] [more more])
              (if (null? more)
                  first
                  (cons first
                        (spread (racket:car more) (racket:cdr more))))))]))

(define (list? value)
  (let race ([hare value] [tortoise value])
    (if (and (pair? hare) (pair? (cdr hare)))
        (and (not (eq? (cddr hare) (cdr tortoise)))
             (race (cddr hare) (cdr tortoise)))
        (null? (if (pair? hare) (cdr hare) hare)))))

;; Only a very long list is searched for a circle.
(define (length items)
  (let count ([rest items] [total 0])
    (cond
      [(null? rest) total]
      [(and (pair? rest) (or (not (eq? total 100000)) (list? rest)))
       (count (cdr rest) (+ total 1))]
      [else (raise-argument-error 'length (symbol->string 'list?) items)])))

(define append
  (racket:case-lambda
    [() null]
    [(only) only]
    [(front back)
     (let copy ([front front])
       (if (null? front) back (cons (car front) (copy (cdr front)))))]
    [(front . more) (append front (racket:apply append more))]))

(define (reverse items)
  (let turn ([items items] [turned null])
    (if (null? items) turned (turn (cdr items) (cons (car items) turned)))))

(define (list-tail items index)
  (if (zero? index) items (list-tail (cdr items) (- index 1))))

(define (list-ref items index) (car (list-tail items index)))

(define map
  (racket:case-lambda
    [(procedure items)
     (let next ([items items])
       (if (null? items)
           null
           (cons (procedure (car items)) (next (cdr items)))))]
    [(procedure . lists)
     (let next ([lists (list->mutable lists)])
       (if (memq null lists)
           null
           (cons (apply procedure (map car lists))
                 (next (map cdr lists)))))]))

(define for-each
  (racket:case-lambda
    [(procedure items)
     (let next ([items items])
       (unless (null? items)
         (procedure (car items))
         (next (cdr items))))]
    [(procedure . lists)
     (let next ([lists (list->mutable lists)])
       (unless (memq null lists)
         (apply procedure (map car lists))
         (next (map cdr lists))))]))

(define (memq item items)
  (cond
    [(null? items) #f]
    [(eq? item (car items)) items]
    [else (memq item (cdr items))]))

(define (memv item items)
  (cond
    [(null? items) #f]
    [(eqv? item (car items)) items]
    [else (memv item (cdr items))]))

(define (member item items)
  (cond
    [(null? items) #f]
    [(equal? item (car items)) items]
    [else (member item (cdr items))]))

(define (assq key entries)
  (cond
    [(null? entries) #f]
    [(eq? key (caar entries)) (car entries)]
    [else (assq key (cdr entries))]))

(define (assv key entries)
  (cond
    [(null? entries) #f]
    [(eqv? key (caar entries)) (car entries)]
    [else (assv key (cdr entries))]))

(define (assoc key entries)
  (cond
    [(null? entries) #f]
    [(equal? key (caar entries)) (car entries)]
    [else (assoc key (cdr entries))]))

(define (string->list text)
  (for/foldr ([items null]) ([char (in-string text)]) (cons char items)))

(define (list->string chars) (apply string chars))

(define (vector->list slots)
  (for/foldr ([items null]) ([item (in-vector slots)]) (cons item items)))

(define (list->vector items)
  (let ([slots (make-vector (length items))])
    (let fill ([items items] [index 0])
      (unless (null? items)
        (vector-set! slots index (car items))
        (fill (cdr items) (+ index 1))))
    slots))

;; Racket would show mutable pairs in braces.
(define (with-round-brackets show)
  (racket:lambda (value [port (current-output-port)])
    (if (or (pair? value) (vector? value))
        (parameterize ([print-mpair-curly-braces #f]) (show value port))
        (show value port))))

(define display (with-round-brackets racket:display))

(define write (with-round-brackets racket:write))

(define (caar pair) (car (car pair)))
(define (cadr pair) (car (cdr pair)))
(define (cdar pair) (cdr (car pair)))
(define (cddr pair) (cdr (cdr pair)))
(define (caaar pair) (car (car (car pair))))
(define (caadr pair) (car (car (cdr pair))))
(define (cadar pair) (car (cdr (car pair))))
(define (caddr pair) (car (cdr (cdr pair))))
(define (cdaar pair) (cdr (car (car pair))))
(define (cdadr pair) (cdr (car (cdr pair))))
(define (cddar pair) (cdr (cdr (car pair))))
(define (cdddr pair) (cdr (cdr (cdr pair))))
(define (caaaar pair) (car (car (car (car pair)))))
(define (caaadr pair) (car (car (car (cdr pair)))))
(define (caadar pair) (car (car (cdr (car pair)))))
(define (caaddr pair) (car (car (cdr (cdr pair)))))
(define (cadaar pair) (car (cdr (car (car pair)))))
(define (cadadr pair) (car (cdr (car (cdr pair)))))
(define (caddar pair) (car (cdr (cdr (car pair)))))
(define (cadddr pair) (car (cdr (cdr (cdr pair)))))
(define (cdaaar pair) (cdr (car (car (car pair)))))
(define (cdaadr pair) (cdr (car (car (cdr pair)))))
(define (cdadar pair) (cdr (car (cdr (car pair)))))
(define (cdaddr pair) (cdr (car (cdr (cdr pair)))))
(define (cddaar pair) (cdr (cdr (car (car pair)))))
(define (cddadr pair) (cdr (cdr (car (cdr pair)))))
(define (cdddar pair) (cdr (cdr (cdr (car pair)))))
(define (cddddr pair) (cdr (cdr (cdr (cdr pair)))))

(require (only-in racket/base [sort racket:sort]))

(define (r7rs:list-sort less? items)
  (list->mutable (racket:sort (list->constant items) less?)))

(define (outward value) (to-racket value))

(define (inward value) (from-racket value))
