;;; R6RS's records. A record holds its ancestors' fields and then its own.

(define %type-kind (record-kind 'record-type '(name parent uid sealed opaque fields names kind)))
(define %make-type (record-maker %type-kind '(name parent uid sealed opaque fields names kind)))
(define r6rs:record-type-descriptor? (record-tester %type-kind))
(define r6rs:record-type-name (record-getter %type-kind 'name))
(define r6rs:record-type-parent (record-getter %type-kind 'parent))
(define r6rs:record-type-uid (record-getter %type-kind 'uid))
(define r6rs:record-type-sealed? (record-getter %type-kind 'sealed))
(define r6rs:record-type-opaque? (record-getter %type-kind 'opaque))
(define %own-fields (record-getter %type-kind 'fields))
(define %all-names (record-getter %type-kind 'names))
(define %kind-of-type (record-getter %type-kind 'kind))

;; Each type, by its kind and by its uid.
(define %types (r7rs:make-eqv-table))

(define (r6rs:make-record-type-descriptor name parent uid sealed? opaque? fields)
  (unless (symbol? name) (%expected 'make-record-type-descriptor "a symbol" name))
  (unless (or (not uid) (symbol? uid)) (%expected 'make-record-type-descriptor "a symbol or #f" uid))
  (r7rs:vector-for-each %check-field fields)
  (when (and parent (r6rs:record-type-sealed? parent))
    (r6rs:assertion-violation 'make-record-type-descriptor "the parent is sealed" name))
  (or (and uid (%same-layout (r7rs:table-ref %types uid #f) parent sealed? opaque? fields))
      (let* ((names (append (if parent (%all-names parent) '()) (map cadr (vector->list fields))))
             (is-opaque (or opaque? (and parent (r6rs:record-type-opaque? parent))))
             (type (%make-type name parent uid (and sealed? #t) (and is-opaque #t) fields names
                               (record-kind name names))))
        (r7rs:table-set! %types (%kind-of-type type) type)
        (when uid (r7rs:table-set! %types uid type))
        type)))

(define (%check-field field)
  (unless (and (list? field) (= (length field) 2) (memq (car field) '(mutable immutable)) (symbol? (cadr field)))
    (%expected 'make-record-type-descriptor "a field such as (mutable x)" field)))

;; The TYPE that a uid has already, or #f.
(define (%same-layout type parent sealed? opaque? fields)
  (when (and type
             (not (and (eq? parent (r6rs:record-type-parent type))
                       (eq? (not sealed?) (not (r6rs:record-type-sealed? type)))
                       (eq? (not (or opaque? (and parent (r6rs:record-type-opaque? parent))))
                            (not (r6rs:record-type-opaque? type)))
                       (equal? (r7rs:vector-map car fields) (r7rs:vector-map car (%own-fields type))))))
    (r6rs:assertion-violation 'make-record-type-descriptor "another type has this uid"
                              (r6rs:record-type-uid type)))
  type)

(define (%type-of x) (r7rs:table-ref %types (%record-kind-of x) #f))

(define (%descends? type ancestor)
  (and type (or (eq? type ancestor) (%descends? (r6rs:record-type-parent type) ancestor))))

(define (r6rs:record-predicate type)
  (let ((kind (%kind-of-type type)))
    (lambda (x) (or (eq? (%record-kind-of x) kind) (%descends? (%type-of x) type)))))

(define (%with-slot type index make)
  (let ((is? (r6rs:record-predicate type))
        (name (cadr (vector-ref (%own-fields type) index))))
    (make (+ index (- (length (%all-names type)) (vector-length (%own-fields type))))
          (lambda (x)
            (if (is? x)
                x
                (%expected name
                           (string-append "a record of type " (symbol->string (r6rs:record-type-name type)))
                           x))))))

(define (r6rs:record-accessor type index)
  (%with-slot type index (lambda (slot checked) (lambda (x) (%slot (checked x) slot)))))

(define (r6rs:record-mutator type index)
  (unless (r6rs:record-field-mutable? type index)
    (r6rs:assertion-violation 'record-mutator "the field is immutable" index))
  (%with-slot type index (lambda (slot checked) (lambda (x value) (%set-slot! (checked x) slot value)))))

(define (r6rs:make-record-constructor-descriptor type parent protocol)
  (define (refuse why) (r6rs:assertion-violation 'make-record-constructor-descriptor why (r6rs:record-type-name type)))
  (cond ((not (r6rs:record-type-descriptor? type))
         (%expected 'make-record-constructor-descriptor "a record type" type))
        ((and protocol (not (procedure? protocol))) (refuse "the protocol is no procedure"))
        ((not parent) #f)
        ((not (eq? (car (%opaque-contents parent)) (r6rs:record-type-parent type)))
         (refuse "the descriptor is not that of the parent"))
        ((and (not protocol) (caddr (%opaque-contents parent)))
         (refuse "a protocol is needed, because the parent has one")))
  (%opaque 'constructor-descriptor (list type parent protocol)))

;; LATER holds the values of the fields of TYPE that DESCRIPTOR's own type lacks.
(define (%constructor descriptor type later)
  (let* ((parts (%opaque-contents descriptor))
         (own (car parts))
         (parent (and (r6rs:record-type-parent own)
                      (or (cadr parts)
                          (r6rs:make-record-constructor-descriptor (r6rs:record-type-parent own) #f #f))))
         (count (vector-length (%own-fields own))))
    (define (checked fields)
      (unless (= (length fields) count)
        (r6rs:assertion-violation (r6rs:record-type-name own) "wrong number of fields" fields))
      (append fields later))
    (define (extend arguments)
      (lambda fields (%apply (%constructor parent type (checked fields)) arguments)))
    (cond ((not parent)
           ((or (caddr parts) values)
            (lambda fields (%apply %record (cons (%kind-of-type type) (checked fields))))))
          ((caddr parts) ((caddr parts) (lambda arguments (extend arguments))))
          (else
           (lambda all
             (let split ((given '()) (rest all) (spare (- (length all) count)))
               (if (> spare 0)
                   (split (cons (car rest) given) (cdr rest) (- spare 1))
                   (%apply (extend (reverse given)) rest))))))))

(define (r6rs:record-constructor descriptor)
  (%constructor descriptor (car (%opaque-contents descriptor)) '()))

(define (r6rs:record? x) (and (%type-of x) (not (r6rs:record-type-opaque? (%type-of x)))))

(define (r6rs:record-rtd x) (if (r6rs:record? x) (%type-of x) (%expected 'record-rtd "a record" x)))

(define (r6rs:record-type-generative? type) (not (r6rs:record-type-uid type)))

(define (r6rs:record-type-field-names type) (r7rs:vector-map cadr (%own-fields type)))

(define (r6rs:record-field-mutable? type index)
  (eq? (car (vector-ref (%own-fields type) index)) 'mutable))
