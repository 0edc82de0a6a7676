;;; R6RS's conditions. A compound one is an error object of R7RS's, whose cause is
;;; who raised it and then its parts.

(define (%culprit-text who) (if (symbol? who) (symbol->string who) who))

(define (%is-simple-condition? x) (%descends? (%type-of x) r6rs:&condition))

(define (r6rs:condition? x) (or (r7rs:error-object? x) (%is-simple-condition? x)))

(define (r6rs:simple-conditions x)
  (cond ((%is-simple-condition? x) (list x))
        ((pair? (error-cause x)) (cdr (error-cause x)))
        (else
         (list (case (error-cause x)
                 ((assertion) (r6rs:make-assertion-violation))
                 ((returned) (r6rs:make-non-continuable-violation))
                 ((file) (r6rs:make-i/o-error))
                 ((read) (r6rs:make-lexical-violation))
                 (else (r6rs:make-error)))
               (r6rs:make-message-condition (r7rs:error-object-message x))
               (r6rs:make-irritants-condition (r7rs:error-object-irritants x))))))

(define (r6rs:condition . conditions)
  (let ((parts (%apply append (map r6rs:simple-conditions conditions))))
    (define (field type otherwise)
      (let ((part (r6rs:find (r6rs:record-predicate type) parts)))
        (if part (%slot part 0) otherwise)))
    (make-error-object (cons (%culprit-text (field r6rs:&who #f)) parts)
                       (field r6rs:&message "a condition was raised")
                       (field r6rs:&irritants '()))))

(define (%part-of type x)
  (and (r6rs:condition? x) (r6rs:find (r6rs:record-predicate type) (r6rs:simple-conditions x))))

(define (r6rs:condition-predicate type) (lambda (x) (and (%part-of type x) #t)))

(define (r6rs:condition-accessor type accessor) (lambda (x) (accessor (or (%part-of type x) x))))

(define (%raise-with kind who message irritants)
  (r7rs:raise (r6rs:condition kind
                              (if who (r6rs:make-who-condition who) (r6rs:condition))
                              (r6rs:make-message-condition message)
                              (r6rs:make-irritants-condition irritants))))

(define (r6rs:error who message . irritants) (%raise-with (r6rs:make-error) who message irritants))

(define (r6rs:assertion-violation who message . irritants)
  (%raise-with (r6rs:make-assertion-violation) who message irritants))

(define (r6rs:standard-condition-type type) type)

(define (%condition-type name parent . fields)
  (r6rs:make-record-type-descriptor
   name parent #f #f #f (list->vector (map (lambda (field) (list 'immutable field)) fields))))

(define (%maker type) (r6rs:record-constructor (r6rs:make-record-constructor-descriptor type #f #f)))

(define (%field-of type index) (r6rs:condition-accessor type (r6rs:record-accessor type index)))

(define r6rs:&condition (%condition-type '&condition #f))

(define r6rs:&message (%condition-type '&message r6rs:&condition 'message))
(define r6rs:make-message-condition (%maker r6rs:&message))
(define r6rs:message-condition? (r6rs:condition-predicate r6rs:&message))
(define r6rs:condition-message (%field-of r6rs:&message 0))

(define r6rs:&irritants (%condition-type '&irritants r6rs:&condition 'irritants))
(define r6rs:make-irritants-condition (%maker r6rs:&irritants))
(define r6rs:irritants-condition? (r6rs:condition-predicate r6rs:&irritants))
(define r6rs:condition-irritants (%field-of r6rs:&irritants 0))

(define r6rs:&who (%condition-type '&who r6rs:&condition 'who))
(define r6rs:make-who-condition (%maker r6rs:&who))
(define r6rs:who-condition? (r6rs:condition-predicate r6rs:&who))
(define r6rs:condition-who (%field-of r6rs:&who 0))

(define r6rs:&warning (%condition-type '&warning r6rs:&condition))
(define r6rs:make-warning (%maker r6rs:&warning))
(define r6rs:warning? (r6rs:condition-predicate r6rs:&warning))

(define r6rs:&serious (%condition-type '&serious r6rs:&condition))
(define r6rs:make-serious-condition (%maker r6rs:&serious))
(define r6rs:serious-condition? (r6rs:condition-predicate r6rs:&serious))

(define r6rs:&error (%condition-type '&error r6rs:&serious))
(define r6rs:make-error (%maker r6rs:&error))
(define r6rs:error? (r6rs:condition-predicate r6rs:&error))

(define r6rs:&violation (%condition-type '&violation r6rs:&serious))
(define r6rs:make-violation (%maker r6rs:&violation))
(define r6rs:violation? (r6rs:condition-predicate r6rs:&violation))

(define r6rs:&assertion (%condition-type '&assertion r6rs:&violation))
(define r6rs:make-assertion-violation (%maker r6rs:&assertion))
(define r6rs:assertion-violation? (r6rs:condition-predicate r6rs:&assertion))

(define r6rs:&non-continuable (%condition-type '&non-continuable r6rs:&violation))
(define r6rs:make-non-continuable-violation (%maker r6rs:&non-continuable))
(define r6rs:non-continuable-violation? (r6rs:condition-predicate r6rs:&non-continuable))

(define r6rs:&implementation-restriction (%condition-type '&implementation-restriction r6rs:&violation))
(define r6rs:make-implementation-restriction-violation (%maker r6rs:&implementation-restriction))
(define r6rs:implementation-restriction-violation? (r6rs:condition-predicate r6rs:&implementation-restriction))

(define r6rs:&lexical (%condition-type '&lexical r6rs:&violation))
(define r6rs:make-lexical-violation (%maker r6rs:&lexical))
(define r6rs:lexical-violation? (r6rs:condition-predicate r6rs:&lexical))

(define r6rs:&syntax (%condition-type '&syntax r6rs:&violation 'form 'subform))
(define r6rs:make-syntax-violation (%maker r6rs:&syntax))
(define r6rs:syntax-violation? (r6rs:condition-predicate r6rs:&syntax))
(define r6rs:syntax-violation-form (%field-of r6rs:&syntax 0))
(define r6rs:syntax-violation-subform (%field-of r6rs:&syntax 1))

(define r6rs:&undefined (%condition-type '&undefined r6rs:&violation))
(define r6rs:make-undefined-violation (%maker r6rs:&undefined))
(define r6rs:undefined-violation? (r6rs:condition-predicate r6rs:&undefined))

(define r6rs:&i/o (%condition-type '&i/o r6rs:&error))
(define r6rs:make-i/o-error (%maker r6rs:&i/o))
(define r6rs:i/o-error? (r6rs:condition-predicate r6rs:&i/o))
