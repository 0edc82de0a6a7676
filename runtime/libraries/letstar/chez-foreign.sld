;;; Chez's foreign interface. Its forms are passed on, so all that is done here is to
;;; find their expressions, and the ftypes that they name.
;;;
;;; An ftype's name is a compile-time value: #(NAME GROUPS). NAME is what Chez knows it
;;; by. Each group is the operands of a `define-ftype` that it needs, earliest first.
(define-library (letstar chez-foreign)
  (export foreign-procedure foreign-callable define-ftype ftype-sizeof make-ftype-pointer
          ftype-pointer? ftype-ref ftype-&ref ftype-set! ftype-guardian ftype-init-lock! ftype-lock!
          ftype-spin-lock! ftype-unlock! ftype-locked-incr! ftype-locked-decr!)
  (import (rnrs)
          (only (letstar primitives) meta host-form)
          (only (host (chezscheme)) make-compile-time-value))
  (begin
    (meta define (merged groups more)
      (append groups (remp (lambda (it) (member it groups)) more)))

    ;; Gives the type as data, with Chez's names for ftypes; and adds their groups to NEEDS.
    (meta define (resolved type name-of needs)
      (define (each types) (map (lambda (it) (resolved it name-of needs)) types))
      (define (keeping-names fields)
        (map (lambda (field)
               (syntax-case field () ((name type) (cons (syntax->datum #'name) (each #'(type))))))
             fields))
      (syntax-case type ()
        ((kind part ...)
         (let ((kind (syntax->datum #'kind)) (parts #'(part ...)))
           (cons kind
                 (case kind
                   ((struct union) (keeping-names parts))
                   ((bits) (syntax->datum parts))
                   ((array endian) (cons (syntax->datum (car parts)) (each (cdr parts))))
                   ((function)
                    (syntax-case parts ()
                      ((convention ... (argument ...) result)
                       (append (syntax->datum #'(convention ...))
                               (list (each #'(argument ...)))
                               (each #'(result))))))
                   (else (each parts))))))
        (_ (let ((known (and (identifier? type) (name-of type))))
             (cond ((and (vector? known) (= (vector-length known) 2))
                    (vector-set! needs 0 (merged (vector-ref needs 0) (vector-ref known 1)))
                    (vector-ref known 0))
                   (else (syntax->datum type)))))))

    ;; Ftypes of one name and different contents may meet in one file.
    (meta define (digest datum)
      (cond ((pair? datum) (mod (+ (* 31 (digest (car datum))) (* 17 (digest (cdr datum))) 1) 99991))
            ((symbol? datum) (digest (map char->integer (string->list (symbol->string datum)))))
            ((integer? datum) (mod datum 99991))
            (else 0)))

    (define-syntax define-ftype
      (lambda (use)
        (lambda (lookup)
          (syntax-case use ()
            ((_ name type) (identifier? #'name) #'(define-ftype (name type)))
            ((_ (name type) ...)
             (let* ((needs (vector '()))
                    (draft (map (lambda (it) (resolved it lookup (vector '()))) #'(type ...)))
                    (suffix (number->string (digest (cons (syntax->datum #'(name ...)) draft))))
                    (own (map (lambda (name)
                                (let ((text (symbol->string (syntax->datum name))))
                                  (cons name (string->symbol (string-append text "." suffix)))))
                              #'(name ...)))
                    (name-of (lambda (name)
                               (let ((found (assp (lambda (it) (bound-identifier=? it name)) own)))
                                 (if found (vector (cdr found) '()) (lookup name)))))
                    (group (map (lambda (entry type) (list (cdr entry) (resolved type name-of needs)))
                                own #'(type ...)))
                    (groups (append (vector-ref needs 0) (list group))))
               (with-syntax (((value ...)
                              (map (lambda (it) (datum->syntax #'here (vector (cdr it) groups))) own)))
                 #'(begin (define-syntax name (make-compile-time-value 'value)) ...))))))))

    (meta define (hole expression) #`(unquote value #,expression))

    ;; BUILD is given a procedure that resolves a type, and one that puts holes in a path.
    (meta define (passed-on keyword build)
      (lambda (lookup)
        (let* ((needs (vector '()))
               (parts (build (lambda (type) (datum->syntax #'here (resolved type lookup needs)))
                             (lambda (type path)
                               (with-indices (syntax->datum type) path (apply append (vector-ref needs 0)))))))
          #`(host-form (#,(datum->syntax #'here keyword) . #,parts)
                       . #,(datum->syntax #'here (vector-ref needs 0))))))

    ;; A step into an array or through a pointer is an expression, unless it is `*`.
    (meta define (with-indices type path definitions)
      (define (next step type) (cons step (with-indices type (cdr path) definitions)))
      (define (index) (if (eq? (syntax->datum (car path)) '*) (car path) (hole (car path))))
      (cond ((null? path) '())
            ((and (symbol? type) (assq type definitions))
             => (lambda (found) (with-indices (cadr found) path definitions)))
            (else
             (case (and (pair? type) (car type))
               ((struct union bits)
                (let ((field (assq (syntax->datum (car path)) (cdr type))))
                  (unless field (syntax-violation #f "this ftype has no such field" (car path)))
                  (next (car path) (cadr field))))
               ((array) (next (index) (caddr type)))
               ((*) (next (index) (cadr type)))
               ((packed unpacked) (with-indices (cadr type) path definitions))
               ((endian) (with-indices (caddr type) path definitions))
               (else (syntax-violation #f "this ftype has no parts" (car path)))))))

    (define-syntax define-calls
      (syntax-rules ::: ()
        ((_ keyword :::)
         (begin
           (define-syntax keyword
             (lambda (use)
               (syntax-case use ()
                 ((_ convention ... entry (argument ...) result)
                  (passed-on 'keyword
                    (lambda (type _)
                      #`(convention ... #,(hole #'entry) #,(map type #'(argument ...)) #,(type #'result))))))))
           :::))))

    (define-calls foreign-procedure foreign-callable)

    (define-syntax define-accessors
      (syntax-rules ::: ()
        ((_ keyword :::)
         (begin
           (define-syntax keyword
             (lambda (use)
               (syntax-case use ()
                 ((_ name (step ...) pointer operand ...)
                  (passed-on 'keyword
                    (lambda (type path)
                      (let ((name (type #'name)))
                        (cons* name (path name #'(step ...)) (hole #'pointer)
                               (map (lambda (it) (if (eq? (syntax->datum it) '*) it (hole it)))
                                    #'(operand ...))))))))))
           :::))))

    (define-accessors ftype-ref ftype-&ref ftype-set! ftype-init-lock! ftype-lock! ftype-spin-lock!
                      ftype-unlock! ftype-locked-incr! ftype-locked-decr!)

    (define-syntax define-operations
      (syntax-rules ::: ()
        ((_ (name keyword) :::)
         (begin
           (define-syntax name
             (lambda (use)
               (syntax-case use ()
                 ((_ ftype operand ...)
                  (passed-on 'keyword
                    (lambda (type _) (cons (type #'ftype) (map hole #'(operand ...)))))))))
           :::))))

    (define-operations (ftype-sizeof ftype-sizeof) (make-ftype-pointer make-ftype-pointer)
                       (ftype-guardian ftype-guardian) (points-to? ftype-pointer?))

    (define-syntax ftype-pointer?
      (syntax-rules ()
        ((_ x) (host-form (ftype-pointer? (unquote value x))))
        ((_ name x) (points-to? name x))))))
