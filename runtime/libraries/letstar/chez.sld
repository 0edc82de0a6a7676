;;; The part of (chezscheme) that is written in Scheme. A `host-form` is
;;; passed on to Chez, with an expression in each (unquote KIND EXPRESSION).
(define-library (letstar chez)
  (export datum with-implicit fluid-let rec record-case exclusive-cond meta-cond eval-when pariah
          indirect-export implicit-exports time critical-section with-interrupts-disabled with-mutex
          with-continuation-mark trace untrace trace-lambda trace-case-lambda trace-let trace-do
          trace-define trace-define-syntax annotation-options fasl-strip-options
          library-requirements-options
          syntax->list syntax->vector syntax-error (rename annotation-of syntax->annotation)
          (rename syntax->datum syntax-object->datum) (rename datum->syntax datum->syntax-object)
          (rename free-identifier=? literal-identifier=?)
          define-structure define-record type-descriptor
          foreign-procedure foreign-callable define-ftype ftype-sizeof make-ftype-pointer
          ftype-pointer? ftype-ref ftype-&ref ftype-set! ftype-guardian ftype-init-lock! ftype-lock!
          ftype-spin-lock! ftype-unlock! ftype-locked-incr! ftype-locked-decr!)
  (import (rnrs) (letstar chez-records) (letstar chez-foreign)
          (only (letstar primitives) host-form syntax-place)
          (only (host (chezscheme)) syntax->annotation make-annotation make-source-object
                make-source-file-descriptor))
  (begin
    ;; Chez's own procedures on syntax would not know our identifiers.
    (define (syntax->list form)
      (syntax-case form ()
        ((item ...) #'(item ...))
        (_ (syntax-violation 'syntax->list "this is not a list" form))))

    (define (syntax->vector form)
      (syntax-case form ()
        (#(item ...) #'#(item ...))
        (_ (syntax-violation 'syntax->vector "this is not a vector" form))))

    (define (syntax-error form . words)
      (syntax-violation #f (if (null? words) "invalid syntax" (apply string-append words)) form))

    ;; As the program runs, an identifier has one only if its source file is still there.
    (define (annotation-of form)
      (or (syntax->annotation form)
          (let ((place (syntax-place form)))
            (and place
                 (file-exists? (car place))
                 (let ((file (call-with-port (open-file-input-port (car place))
                               (lambda (port) (make-source-file-descriptor (car place) port)))))
                   (make-annotation (syntax->datum form) (apply make-source-object file (cdr place))
                                    (syntax->datum form)))))))

    (define-syntax datum
      (syntax-rules () ((_ template) (syntax->datum #'template))))

    (define-syntax with-implicit
      (syntax-rules ()
        ((_ (neighbour name ...) . body)
         (with-syntax ((name (datum->syntax #'neighbour 'name)) ...) . body))))

    (define-syntax rec
      (syntax-rules () ((_ name value) (letrec ((name value)) name))))

    (define-syntax fluid-let
      (syntax-rules () ((_ bindings . body) (swapping bindings () . body))))

    (define-syntax swapping
      (syntax-rules ()
        ((_ () () . body) (let () . body))
        ((_ ((name value) . more) (done ...) . body)
         (swapping more (done ... (name held value)) . body))
        ((_ () ((name held value) ...) . body)
         (let ((held value) ...)
           (define (swap!) (let ((old name)) (set! name held) (set! held old)) ...)
           (dynamic-wind swap! (lambda () . body) swap!)))))

    (define-syntax record-case
      (syntax-rules ()
        ((_ value clause ...) (let ((record value)) (record-clauses record () clause ...)))))

    (define-syntax record-clauses
      (syntax-rules (else)
        ((_ record (done ...)) (case (car record) done ...))
        ((_ record (done ...) (else . body)) (case (car record) done ... (else . body)))
        ((_ record (done ...) ((tag ...) formals . body) . more)
         (record-clauses record (done ... ((tag ...) (with-items (cdr record) formals . body))) . more))
        ((_ record done (tag . rest) . more) (record-clauses record done ((tag) . rest) . more))))

    ;; Items beyond the formals are ignored.
    (define-syntax with-items
      (syntax-rules ()
        ((_ items () . body) (let () . body))
        ((_ items (name) . body) (let ((name (car items))) . body))
        ((_ items (name . more) . body)
         (let* ((rest items) (name (car rest))) (with-items (cdr rest) more . body)))
        ((_ items name . body) (let ((name items)) . body))))

    (define-syntax exclusive-cond
      (syntax-rules () ((_ clause ...) (cond clause ...))))

    (define-syntax pariah
      (syntax-rules () ((_ first more ...) (begin first more ...))))

    (define-syntax meta-cond
      (syntax-rules (else)
        ((_) (if #f #f))
        ((_ (else form ...)) (begin form ...))
        ((_ (test form ...) clause ...)
         (let-syntax ((choose (lambda (use)
                                (syntax-case use ()
                                  ((_ this other) (if test #'this #'other))))))
           (choose (begin form ...) (meta-cond clause ...))))))

    ;; Source that Chez runs without compiling it to a file is in the situation `eval`.
    (define-syntax eval-when
      (lambda (use)
        (syntax-case use ()
          ((_ (situation ...) form ...)
           (if (memq 'eval (syntax->datum #'(situation ...))) #'(begin form ...) #'(begin))))))

    ;; A macro may mention any name that it sees, with no need to say so.
    (define-syntax indirect-export (syntax-rules () ((_ name other ...) (begin))))
    (define-syntax implicit-exports (syntax-rules () ((_ #t) (begin)) ((_ #f) (begin))))

    (define-syntax define-host-forms
      (syntax-rules ()
        ((_ (name pattern template) ...)
         (begin
           (define-syntax name (syntax-rules () ((_ . pattern) (host-form (name . template)))))
           ...))))

    (define-host-forms
      (time (form) ((unquote body (lambda () form))))
      (critical-section forms ((unquote body (lambda () . forms))))
      (with-interrupts-disabled forms ((unquote body (lambda () . forms))))
      (with-mutex (mutex . forms) ((unquote value mutex) (unquote body (lambda () . forms))))
      (with-continuation-mark (key mark form)
        ((unquote value key) (unquote value mark) (unquote body (lambda () form))))
      (trace-lambda (label . parts) (label (unquote procedure (lambda . parts))))
      (annotation-options options options)
      (fasl-strip-options options options)
      (library-requirements-options options options))

    (define-syntax traced
      (syntax-rules ()
        ((_ name value)
         (let ((procedure value)) (trace-lambda name arguments (apply procedure arguments))))))

    (define-syntax trace-case-lambda
      (syntax-rules () ((_ name clause ...) (traced name (case-lambda clause ...)))))

    (define-syntax trace-define
      (syntax-rules ()
        ((_ (name . formals) . body) (define name (trace-lambda name formals . body)))
        ((_ name value) (define name (traced name value)))))

    (define-syntax trace-let
      (syntax-rules ()
        ((_ loop ((name value) ...) . body)
         ((rec loop (trace-lambda loop (name ...) . body)) value ...))))

    (define-syntax trace-do
      (syntax-rules ()
        ((_ ((name start . step) ...) (test result ...) command ...)
         ((rec loop (trace-lambda do (name ...)
                      (if test
                          (begin (if #f #f) result ...)
                          (begin command ... (loop (begin name . step) ...)))))
          start ...))))

    (define-syntax trace-define-syntax
      (syntax-rules ()
        ((_ (name use) . body) (trace-define-syntax name (lambda (use) . body)))
        ((_ name value)
         (define-syntax name
           (let ((transformer value))
             (lambda (use)
               (let ((result (transformer use)))
                 (for-each (lambda (form) (display "|") (write (syntax->datum form)) (newline))
                           (list (list 'name use) result))
                 result)))))))

    ;; Each traced procedure, with the one that it calls.
    (define originals (make-eq-hashtable))
    (define (note-original! tracer original) (hashtable-set! originals tracer original) tracer)
    (define (original-of procedure) (hashtable-ref originals procedure procedure))

    (define-syntax trace
      (syntax-rules ()
        ((_ name ...)
         (begin
           (let ((original (original-of name)))
             (set! name (note-original! (traced name original) original)))
           ...
           '(name ...)))))

    (define-syntax untrace
      (syntax-rules ()
        ((_ first name ...)
         (begin (set! first (original-of first)) (set! name (original-of name)) ... '(first name ...)))))))
