;;; Checks on the values that cross between Scheme and typed modules.
;;;
;;; A contract is a procedure of a value, the way that it crosses, and the
;;; party to blame. It returns what the other side is to see. Typed code is
;;; checked before it runs, so only Scheme code is ever blamed.

;; A typed module's value, as Scheme code may use it.
(define (to-scheme name contract value)
  (contract value 'out
            (string-append name ": the Scheme caller broke the contract")))

;; A Scheme module's value, as the typed module that declares it may use it.
(define (from-scheme name contract value)
  (contract value 'in
            (string-append
             name ": the Scheme implementation broke the contract")))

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

(define (int-contract value way party)
  (if (and (integer? value) (exact? value))
      value
      (breach party "int" (describe-value value))))

(define (bool-contract value way party)
  (if (boolean? value) value (breach party "bool" (describe-value value))))

(define (void-contract value way party)
  (void))

;; For an opaque type that Scheme code implements.
(define (any-contract value way party)
  value)

;; Pairs and lists are copied, since Scheme code could change them later.
(define (pair-contract left right)
  (lambda (value way party)
    (if (pair? value)
        (let ((head (left (car value) way party)))
          (cons head (right (cdr value) way party)))
        (breach party "a pair" (describe-value value)))))

(define (list-contract element)
  (lambda (value way party)
    (if (list? value)
        (let copy ((rest value) (done '()))
          (if (null? rest)
              (reverse done)
              (copy (cdr rest) (cons (element (car rest) way party) done))))
        (breach party "a list" (describe-value value)))))

;; Scheme code holds such a value in a record that only this contract opens.
;; The field is a closure, so that display and equal? cannot look in either.
(define (sealed-contract type)
  (let* ((kind (record-kind 'opaque '(contents)))
         (seal (record-maker kind '(contents)))
         (sealed? (record-tester kind))
         (contents (record-getter kind 'contents)))
    (lambda (value way party)
      (cond ((eq? way 'out) (seal (lambda () value)))
            ((sealed? value) ((contents value)))
            (else (breach party type (describe-value value)))))))

(define (cross-arguments contracts arguments way party)
  (if (null? contracts)
      '()
      (let ((head ((car contracts) (car arguments) way party)))
        (cons head
              (cross-arguments (cdr contracts) (cdr arguments) way party)))))

;; Arguments cross the opposite way to the procedure and its result.
(define (call-across procedure arguments parameters result way party)
  (let* ((back (if (eq? way 'in) 'out 'in))
         (crossed (cross-arguments parameters arguments back party)))
    (call-with-values (lambda () (apply procedure crossed))
      (lambda results
        (cond ((eq? result void-contract) (void))
              ((= (length results) 1) (result (car results) way party))
              (else (breach party "one result"
                            (count-of (length results) "result"))))))))

(define (procedure-contract parameters result)
  (let ((arity (length parameters)))
    (lambda (value way party)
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
                   (call-across value arguments parameters result way party)
                   (breach party (count-of arity "argument")
                           (number->string (length arguments))))))))))
