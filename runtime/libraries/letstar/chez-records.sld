;;; Chez's `define-structure` and `define-record`.
(define-library (letstar chez-records)
  (export define-structure define-record type-descriptor)
  (import (rnrs)
          (only (letstar primitives) meta record-type define-property)
          (only (host (chezscheme)) make-record-type csv7:record-field-accessor csv7:record-field-mutator))
  (begin
    (meta define (joined neighbour . parts)
      (datum->syntax neighbour
        (string->symbol
          (apply string-append (map (lambda (it) (if (string? it) it (plain-name it))) parts)))))

    ;; That of a gensym is without its unique part.
    (meta define (plain-name name)
      (let ((chars (string->list (symbol->string (syntax->datum name)))))
        (list->string
          (if (and (> (length chars) 2) (eqv? (car chars) #\#) (eqv? (cadr chars) #\{))
              (reverse (cdr (memv #\space (reverse (cddr chars)))))
              chars))))

    (meta define (numbers first items)
      (if (null? items) '() (cons first (numbers (+ first 1) (cdr items)))))

    (define-syntax define-structure
      (lambda (use)
        (syntax-case use ()
          ((_ (name given ...)) #'(define-structure (name given ...) ()))
          ((_ (name given ...) ((computed value) ...))
           (let ((fields #'(given ... computed ...)))
             (with-syntax ((make (joined #'name "make-" #'name))
                           (is? (joined #'name #'name "?"))
                           ((get ...) (map (lambda (it) (joined #'name #'name "-" it)) fields))
                           ((put! ...) (map (lambda (it) (joined #'name "set-" #'name "-" it "!")) fields))
                           ((index ...) (numbers 1 fields))
                           (size (+ (length fields) 1)))
               #'(begin
                   (define (make given ...)
                     (let* ((computed value) ...) (vector 'name given ... computed ...)))
                   (define (is? x) (and (vector? x) (= (vector-length x) size) (eq? (vector-ref x 0) 'name)))
                   (define (get x) (vector-ref x index)) ...
                   (define (put! x new) (vector-set! x index new)) ...)))))))

    ;; The key of a record type's property: for each of its ancestors and itself,
    ;; ((GIVEN ...) ((COMPUTED VALUE) ...)).
    (define-syntax layout (syntax-rules ()))

    (meta define (field-name field) (syntax-case field () ((word ... name) #'name) (name #'name)))

    (meta define (is-mutable? field)
      (syntax-case field () ((word _ _ ...) (not (eq? (syntax->datum #'word) 'immutable))) (_ #t)))

    (meta define (option name options default)
      (let ((found (find (lambda (it) (eq? (syntax->datum (car it)) name)) options)))
        (if found (cadr found) default)))

    (meta define (level-fields level)
      (syntax-case level () (((given ...) ((computed _) ...)) #'(given ... computed ...))))

    ;; A field's name is seen by the values of its own level alone, so each has a temporary.
    (meta define (constructor type levels)
      (let ((slots (map (lambda (it) (generate-temporaries (level-fields it))) levels)))
        (with-syntax
            (((((formal ...) ((slot init) ...)) ...)
              (map (lambda (level slots)
                     (syntax-case level ()
                       (((given ...) ((computed value) ...))
                        (let next ((names (level-fields level)) (slots slots) (seen '())
                                   (values (append (map (lambda (it) #f) #'(given ...))
                                                   (map list #'(value ...))))
                                   (formals '()) (inits '()))
                          (if (null? names)
                              (list (reverse formals) (reverse inits))
                              (next (cdr names) (cdr slots) (cons (list (car names) (car slots)) seen)
                                    (cdr values)
                                    (if (car values) formals (cons (car slots) formals))
                                    (if (car values)
                                        (cons (list (car slots) #`(let #,seen #,(caar values))) inits)
                                        inits)))))))
                   levels slots))
             (((each ...) ...) slots))
          #`(let ((make (record-constructor (make-record-constructor-descriptor #,type #f #f))))
              (lambda (formal ... ...) (let* ((slot init) ... ...) (make each ... ...)))))))

    (meta define (record-definition name parent inherited given computed options)
      (with-syntax (((((field value) ...) ((word argument) ...)) (list computed options)))
        (let* ((options #'((word argument) ...))
               (fields (append given #'(field ...)))
               (prefix (syntax->datum (option 'prefix options (string-append (plain-name name) "-"))))
               (levels (append inherited
                               (list (list (map field-name given)
                                           (map list (map field-name #'(field ...)) #'(value ...))))))
               (offset (apply + (map (lambda (it) (length (level-fields it))) inherited)))
               (uid (symbol->string (syntax->datum name))))
          (with-syntax ((name (joined name name))
                        (make (option 'constructor options (joined name "make-" name)))
                        (is? (option 'predicate options (joined name name "?")))
                        (label (if (string=? uid (plain-name name)) uid name))
                        ((base ...) (if parent (list #`(record-type-descriptor #,parent)) '())))
            #`(begin
                (define type (make-record-type base ... 'label '#,fields))
                (define maker (make-record-constructor-descriptor type #f #f))
                (define-syntax name (record-type type maker))
                (define-property name layout #'#,levels)
                (define make #,(constructor #'type levels))
                (define is? (record-predicate type))
                #,@(apply append
                     (map (lambda (field index)
                            (let ((own (field-name field)))
                              (cons #`(define #,(joined #'name prefix own)
                                        (csv7:record-field-accessor type #,index))
                                    (if (is-mutable? field)
                                        (list #`(define #,(joined #'name "set-" prefix own "!")
                                                  (csv7:record-field-mutator type #,index)))
                                        '()))))
                          fields (numbers offset fields))))))))

    (define-syntax define-record
      (lambda (use)
        (lambda (lookup)
          (define (with-parts name parent given rest)
            (let ((inherited (if parent (lookup parent #'layout) '())))
              (unless inherited
                (syntax-violation #f "the parent must have been made by define-record" use parent))
              (syntax-case rest ()
                (() (record-definition name parent inherited given '() '()))
                ((computed) (record-definition name parent inherited given #'computed '()))
                ((computed options) (record-definition name parent inherited given #'computed #'options)))))
          (syntax-case use ()
            ((_ name (given ...) . rest) (with-parts #'name #f #'(given ...) #'rest))
            ((_ name parent (given ...) . rest) (with-parts #'name #'parent #'(given ...) #'rest))))))

    (define-syntax type-descriptor
      (syntax-rules () ((_ name) (record-type-descriptor name))))))
