;;; A program that changes pairs has mutable ones, and other Racket code has
;;; Racket's own, so values are converted as they cross.

(require (only-in racket/base [map racket:map]))

;; What each copy was made from. A list that comes back is the same one again,
;; so a client can hold a queue or a table that the library changes.
(define originals (make-ephemeron-hasheq))

(define (remember copy original)
  (hash-set! originals copy original)
  copy)

(define (convert-procedure procedure convert-argument convert-result)
  (define (call keywords keyed . arguments)
    (call-with-values (lambda ()
                        (keyword-apply procedure
                                       keywords
                                       (racket:map convert-argument keyed)
                                       (racket:map convert-argument
                                                   (list->constant
                                                     arguments))))
      (racket:lambda results
        (racket:apply values (racket:map convert-result results)))))
  (if (parameter? procedure)
      (make-derived-parameter procedure convert-argument convert-result)
      (let-values ([(required allowed) (procedure-keywords procedure)])
        (procedure-reduce-keyword-arity-mask (make-keyword-procedure call)
                                             (procedure-arity-mask procedure)
                                             required
                                             allowed
                                             (or (object-name procedure)
                                                 'procedure)))))

;; Vectors are shared as they are, unless there is something in them to
;; convert.
(define (convert-vector slots convert)
  (let ([copy (for/vector ([item (in-vector slots)]) (convert item))])
    (if (for/and ([old (in-vector slots)] [new (in-vector copy)])
                 (eq? old new))
        slots
        copy)))

;; A cycle cannot be copied: the pair that closes it crosses as it is.
(define (to-racket value)
  (define seen (make-hasheq))
  (let convert ([value value])
    (cond
      [(not (or (pair? value) (vector? value) (procedure? value))) value]
      [(hash-ref seen value #f)]
      [else
       (hash-set! seen value value)
       (let ([copy (cond
                     [(pair? value)
                      (racket:cons (convert (car value))
                                   (convert (cdr value)))]
                     [(vector? value) (convert-vector value convert)]
                     [else (twin-of value from-racket to-racket)])])
         (hash-set! seen value copy)
         (remember copy value))])))

(define (from-racket value)
  (define seen (make-hasheq))
  (let convert ([value value])
    (cond
      [(not (or (racket:pair? value) (vector? value) (procedure? value)))
       value]
      [(or (hash-ref originals value #f) (hash-ref seen value #f))]
      [else
       (hash-set! seen value value)
       (let ([copy (cond
                     [(racket:pair? value)
                      (cons (convert (racket:car value))
                            (convert (racket:cdr value)))]
                     [(vector? value) (convert-vector value convert)]
                     [else (twin-of value to-racket from-racket)])])
         (hash-set! seen value copy)
         copy)])))

;; Each procedure has one twin on the other side, so that `eq?` still works.
(define twins (make-ephemeron-hasheq))

(define (twin-of procedure convert-argument convert-result)
  (hash-ref! twins procedure
             (lambda ()
               (let ([twin (convert-procedure procedure
                                              convert-argument
                                              convert-result)])
                 (hash-set! twins twin procedure)
                 twin))))
