;;; Checks on the values that cross between Scheme and typed modules.
;;;
;;; A contract describes a type, and cross follows it. A value goes in to typed
;;; code or out to Scheme. Typed code is checked before it runs, so only Scheme
;;; code is ever blamed.

;; A typed module's value, as Scheme code may use it.
(define (to-scheme name contract value)
  (cross contract value 'out
         (string-append name ": the Scheme caller broke the contract")))

;; A Scheme module's value, as the typed module that declares it may use it.
(define (from-scheme name contract value)
  (cross contract value 'in
         (string-append name
                        ": the Scheme implementation broke the contract")))

(define (breach party expected found)
  (fault (string-append party ": expected " expected ", got " found)))

;; A few words on a value. It may be cyclic, so they do not go inside it.
(define (describe-value value)
  (cond ((number? value) (number->string value))
        ((boolean? value) (if value "#t" "#f"))
        ((symbol? value) (string-append "'" (symbol->string value)))
        ((string? value) (string-append "the string \"" value "\""))
        ((char? value) "a character")
        ((null? value) "()")
        ((list? value) "a list")
        ((pair? value) "a pair")
        ((vector? value) "a vector")
        ((procedure? value) "a procedure")
        (else "a value of another type")))

(define (count-of n noun)
  (string-append (number->string n) " " noun (if (= n 1) "" "s")))

;; A contract is a list: its kind, a detail, whether any part is a variable,
;; and the contracts of its parts.
(define (make-contract kind detail parts)
  (let general? ((rest parts))
    (if (and (pair? rest) (not (general-contract? (car rest))))
        (general? (cdr rest))
        (cons kind (cons detail (cons (pair? rest) parts))))))

(define (general-contract? contract) (caddr contract))

(define (contract-parts contract) (cdddr contract))

(define int-contract '(int #f #f))

(define bool-contract '(bool #f #f))

(define void-contract '(void #f #f))

(define string-contract '(string #f #f))

;; For an opaque type that Scheme code implements.
(define any-contract '(any #f #f))

;; Scheme code has an error object.
(define exception-contract
  (list 'converted
        (vector "an exception of typed code"
                (lambda (exception)
                  (carrying exception (value->string (without-opaque-parts exception))))
                (lambda (raised) (carried-by raised)))
        #f))

(define (exception-among raised)
  (let* ((irritants (r7rs:error-object-irritants raised))
         (sealed (and (pair? irritants) (open-seal (car irritants)))))
    (and sealed (eq? (car sealed) 'exception) (cdr sealed))))

(define (is-exception? raised identity)
  (and (carried-by raised) (eq? (vector-ref (carried-by raised) 1) identity)))

(define (exception-part exception identity index)
  (if (eq? (vector-ref exception 1) identity)
      (vector-ref exception (+ index 1))
      (fault (string-append "error: a part of "
                            (symbol->string (car identity))
                            " was asked of "
                            (value->string (without-opaque-parts exception))))))

(define (variable-contract number) (list 'variable number #t))

(define (pair-contract left right) (make-contract 'pair #f (list left right)))

(define (list-contract element) (make-contract 'list #f (list element)))

(define (tuple-contract . parts) (make-contract 'tuple (length parts) parts))

(define (record-contract names . parts) (make-contract 'record names parts))

(define (procedure-contract parameters result)
  (make-contract 'procedure (length parameters) (cons result parameters)))

;; The detail of an abstract type is its identity: a vector of what messages
;; call it, and of its constructors if it is a variant.
(define (sealed-contract expected) (list 'sealed (vector expected '()) #f))

(define (foreign-contract expected) (list 'foreign (vector expected '()) #f))

(define (set-constructors! contract . constructors)
  (vector-set! (cadr contract) 1 constructors))

(define (applied-contract type . arguments)
  (make-contract (car type) (cadr type) arguments))

(define reference-type
  (sealed-contract "a reference that typed code made for this type"))

(define (ref-contract content) (applied-contract reference-type content))

;; Scheme code holds a sealed value in a record that it cannot open. The field
;; is a closure, so that display and equal? cannot look in either.
(define seal-kind (record-kind 'opaque '(contents)))

(define make-seal (record-maker seal-kind '(contents)))

(define seal? (record-tester seal-kind))

(define seal-contents (record-getter seal-kind 'contents))

(define (seal-value contract value)
  (make-seal (lambda () (cons contract value))))

;; Its contract and its value, or false.
(define (open-seal value) (and (seal? value) ((seal-contents value))))

;; At each call a type variable becomes a cell, which may be found to be some
;; other contract. A seal cell keeps a typed caller's values from the Scheme
;; that it calls. An instance cell is whatever type a Scheme caller means.
(define (new-cell kind) (list kind (vector #f) #f))

(define (contract-cell? contract) (memq (car contract) '(seal instance)))

(define (known-contract contract)
  (let ((next (and (contract-cell? contract) (vector-ref (cadr contract) 0))))
    (if next
        (let ((end (known-contract next)))
          (vector-set! (cadr contract) 0 end)
          end)
        contract)))

;; Parts that are shared stay shared.
(define (fill-contract contract for-variable)
  (let ((done '()))
    (let fill ((contract contract))
      (let ((key (if (eq? (car contract) 'variable)
                     (cadr contract)
                     contract)))
        (cond ((not (general-contract? contract)) contract)
              ((assv key done) => cdr)
              (else
               (let ((filled (if (number? key)
                                 (for-variable key)
                                 (make-contract
                                  (car contract) (cadr contract)
                                  (map fill (contract-parts contract))))))
                 (set! done (cons (cons key filled) done))
                 filled)))))))

(define (with-new-cells contract kind)
  (fill-contract contract (lambda (number) (new-cell kind))))

(define (contract-mentions? contract cell)
  (let ((contract (known-contract contract)))
    (or (eq? contract cell)
        (let next ((parts (contract-parts contract)))
          (and (pair? parts)
               (or (contract-mentions? (car parts) cell)
                   (next (cdr parts))))))))

;; Says whether they can be the same. A seal cell gives way only where the
;; checker has shown that they are.
(define (unify-contracts a b checked?)
  (let ((a (known-contract a))
        (b (known-contract b))
        (bind (lambda (cell other)
                (and (not (contract-mentions? other cell))
                     (begin (vector-set! (cadr cell) 0 other) #t)))))
    (cond ((eq? a b) #t)
          ((eq? (car a) 'instance) (bind a b))
          ((eq? (car b) 'instance) (bind b a))
          ((eq? (car a) 'seal) (and checked? (bind a b)))
          ((eq? (car b) 'seal) (and checked? (bind b a)))
          (else
           (and (eq? (car a) (car b))
                (if (vector? (cadr a))
                    (eq? (cadr a) (cadr b))
                    (equal? (cadr a) (cadr b)))
                (let next ((as (contract-parts a)) (bs (contract-parts b)))
                  (or (null? as)
                      (and (unify-contracts (car as) (car bs) checked?)
                           (next (cdr as) (cdr bs))))))))))

;; Whether an abstract value, which has crossed before, has this type.
(define (remembered-as? contract value way)
  (let ((sealed (and (eq? way 'in) (open-seal value))))
    (cond (sealed
           (and (or (general-contract? (car sealed))
                    (not (general-contract? contract)))
                (unify-contracts contract
                                 (with-new-cells (car sealed) 'instance)
                                 #f)))
          ((and (eq? way 'out)
                (eq? (car contract) 'foreign)
                (null? (vector-ref (cadr contract) 1)))
           (unify-contracts contract
                            (with-new-cells (vector-ref value 2) 'instance)
                            #t))
          (else #f))))

(define (cross contract value way party)
  (let* ((contract (known-contract contract))
         (parts (contract-parts contract))
         (expect (lambda (fits? expected)
                   (if fits?
                       value
                       (breach party expected (describe-value value))))))
    (case (car contract)
      ((int) (expect (and (integer? value) (exact? value)) "int"))
      ((bool) (expect (boolean? value) "bool"))
      ((void) (void))
      ((any) value)
      ((converted)
       (or ((vector-ref (cadr contract) (if (eq? way 'out) 1 2)) value)
           (expect #f (vector-ref (cadr contract) 0))))
      ;; Data are copied, since Scheme code could change them later.
      ((string) (string-copy (expect (string? value) "a string")))
      ((pair)
       (expect (pair? value) "a pair")
       (let ((head (cross (car parts) (car value) way party)))
         (cons head (cross (cadr parts) (cdr value) way party))))
      ((list)
       (let copy ((rest (expect (list? value) "a list")) (done '()))
         (if (null? rest)
             (reverse done)
             (copy (cdr rest)
                   (cons (cross (car parts) (car rest) way party) done)))))
      ((tuple)
       (if (eq? way 'out)
           (cross-all parts (cdr (vector->list value)) way party)
           (let ((items (expect (list-of? value (length parts))
                                (string-append
                                 "a list of "
                                 (count-of (length parts) "part")))))
             (list->vector (cons '<> (cross-all parts items way party))))))
      ((record) (cross-record (cadr contract) parts value way party))
      ((procedure) (cross-procedure contract value way party))
      ((instance) (vector-set! (cadr contract) 0 any-contract) value)
      ((seal variable)
       (cond ((eq? way 'out) (seal-value contract value))
             ((holds-variable? contract value) (cdr (open-seal value)))
             (else
              (expect #f "a value that it was given for a type variable"))))
      (else (cross-abstract contract value way party)))))

(define (holds-variable? contract value)
  (and (seal? value)
       (eq? (car contract) 'seal)
       (eq? (known-contract (car (open-seal value))) contract)))

(define (list-of? value count) (and (list? value) (= (length value) count)))

(define (cross-all contracts items way party)
  (if (null? contracts)
      '()
      (let ((head (cross (car contracts) (car items) way party)))
        (cons head (cross-all (cdr contracts) (cdr items) way party)))))

;; Scheme code has an association list.
(define (cross-record names parts value way party)
  (let ((field (lambda (name)
                 (let next ((rest (if (list-of? value (length names))
                                      value
                                      '())))
                   (cond ((null? rest)
                          (breach party
                                  (string-append "a record with the field "
                                                 (symbol->string name))
                                  (describe-value value)))
                         ((and (pair? (car rest)) (eq? (caar rest) name))
                          (cdar rest))
                         (else (next (cdr rest))))))))
    (if (eq? way 'out)
        (map cons names
             (cross-all parts (cdr (vector->list value)) way party))
        (list->vector
         (cons names (cross-all parts (map field names) way party))))))

(define (cross-abstract contract value way party)
  (let ((variant? (pair? (vector-ref (cadr contract) 1)))
        (sealed (and (eq? way 'in) (open-seal value))))
    (cond ((eq? (car contract) 'foreign)
           (cond (variant? (cross-variant contract value way party))
                 ((eq? way 'in) (vector '() value contract))
                 (else (remembered-as? contract value way)
                       (vector-ref value 1))))
          ((eq? way 'out) (seal-value contract value))
          ((and sealed (remembered-as? contract value way)) (cdr sealed))
          ;; The same variant, made for other arguments, may still fit these.
          ((and variant? sealed (eq? (cadr (car sealed)) (cadr contract)))
           (cross-variant contract
                          (cross-variant (car sealed) (cdr sealed) 'out party)
                          way party))
          (else (breach party (vector-ref (cadr contract) 0)
                        (describe-value value))))))

;; Scheme code has a list of the constructor's name and its parts.
(define (cross-variant contract value way party)
  (let* ((items (if (eq? way 'out) (vector->list value) value))
         (constructor (and (pair? items)
                           (assq (car items) (vector-ref (cadr contract) 1))))
         (argument (lambda (number)
                     (list-ref (contract-parts contract) number))))
    (if (and constructor (list-of? items (length constructor)))
        (let* ((parts (map (lambda (part) (fill-contract part argument))
                           (cdr constructor)))
               (crossed (cons (car items)
                              (cross-all parts (cdr items) way party))))
          (if (eq? way 'out) crossed (list->vector crossed)))
        (breach party
                (vector-ref (cadr contract) 0)
                (describe-value value)))))

(define (variant-part variant name index)
  (if (eq? (vector-ref variant 0) name)
      (vector-ref variant index)
      (fault (string-append "error: a part of " (symbol->string name)
                            " was asked of "
                            (symbol->string (vector-ref variant 0))))))

;; Arguments cross the opposite way to the procedure and its result.
(define (call-across procedure arguments general way party)
  (let* ((contract (with-new-cells general
                                   (if (eq? way 'in) 'seal 'instance)))
         (result (car (contract-parts contract)))
         (parameters (cdr (contract-parts contract)))
         (back (if (eq? way 'in) 'out 'in)))
    ;; An abstract argument tells what the variables in the others stand for.
    (if (general-contract? general)
        (for-each (lambda (parameter argument)
                    (and (memq (car parameter) '(sealed foreign))
                         (remembered-as? parameter argument back)))
                  parameters arguments)
        #f)
    (let ((crossed (cross-all parameters arguments back party)))
      (call-with-values (lambda () (apply procedure crossed))
        (lambda results
          (cond ((eq? (car result) 'void) (void))
                ((= (length results) 1)
                 (cross result (car results) way party))
                (else (breach party "one result"
                              (count-of (length results) "result")))))))))

(define (cross-procedure contract value way party)
  (let ((arity (cadr contract)))
    (cond ((not (procedure? value))
           (breach party "a procedure" (describe-value value)))
          ((not (accepts-arguments? value arity))
           (breach party
                   (string-append "a procedure of "
                                  (count-of arity "argument"))
                   "one that takes a different number"))
          (else
           (lambda arguments
             (if (= (length arguments) arity)
                 (call-across value arguments contract way party)
                 (breach party (count-of arity "argument")
                         (number->string (length arguments)))))))))
