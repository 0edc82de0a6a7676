;;; `eval` and `load`. A form is turned into a procedure of its frame: a vector of
;;; the enclosing frame and the local variables.
(define-library (letstar eval)
  (export eval environment environment-with load interaction-environment
          scheme-report-environment null-environment)
  (import (scheme base) (scheme file) (scheme read) (srfi 1)
          (letstar primitives) (letstar rules) (letstar derived))
  (begin
    ;; A name means a symbol for a core form, a transformer, a global's vector of
    ;; one slot, or a local's (SCOPE . INDEX). An environment is an outermost scope.
    (define-record-type scope (make-scope parent names size) scope?
      (parent parent-of)
      (names names-of set-names!)
      (size size-of set-size!))

    (define (inside parent) (make-scope parent '() 1))
    (define (bind! name meant scope) (set-names! scope (alist-cons name meant (names-of scope))))

    (define (meaning name scope)
      (let search ((at scope))
        (cond ((assq name (names-of at)) => cdr)
              ((parent-of at) => search)
              ((alias? name) (meaning (alias-name name) (alias-scope name)))
              (else (string->symbol (string-append "unbound " (symbol->string name)))))))

    (define unset (list 'unset))
    (define (outermost scope) (if (parent-of scope) (outermost (parent-of scope)) scope))

    (define (declare! name scope)
      (let ((earlier (assq name (names-of scope))))
        (cond ((parent-of scope)
               (bind! name (cons scope (size-of scope)) scope)
               (set-size! scope (+ (size-of scope) 1)))
              ((not (and earlier (vector? (cdr earlier)))) (bind! name (vector unset) scope)))))

    ;; Gives RECEIVE a procedure from a frame to the vector that holds the variable.
    (define (locate name scope receive)
      (let ((meant (meaning name scope)))
        (cond ((vector? meant) (receive (lambda (frame) meant) 0))
              ((pair? meant)
               (let ((hops (do ((at scope (parent-of at)) (hops 0 (+ hops 1)))
                               ((eq? at (car meant)) hops))))
                 (receive (lambda (frame)
                            (do ((frame frame (vector-ref frame 0)) (hops hops (- hops 1)))
                                ((= hops 0) frame)))
                          (cdr meant))))
              ((or (procedure? meant) (memq meant core-forms))
               (error "eval: this is syntax, not a value:" (strip name)))
              (else (let ((top (outermost scope)))
                      (declare! (strip name) top)
                      (locate (strip name) top receive))))))

    (define core-forms
      '(quote lambda if set! begin define define-syntax let-syntax letrec-syntax syntax-error
        cond-expand include include-ci syntax-rules else => unquote unquote-splicing ... _))

    (define (head-of form scope) (and (pair? form) (name? (car form)) (meaning (car form) scope)))
    (define (transformer text scope) (rules-transformer text scope meaning))

    (define (holds? requirement)
      (case (and (pair? requirement) (car requirement))
        ((and) (every holds? (cdr requirement)))
        ((or) (any holds? (cdr requirement)))
        ((not) (not (holds? (cadr requirement))))
        ((library) (guard (failure (#t #f)) (imported (cadr requirement))))
        (else (or (eq? requirement 'else) (memq requirement (features))))))

    (define (forms-in file)
      (call-with-input-file file
        (lambda (port) (unfold eof-object? values (lambda (last) (read port)) (read port)))))

    (define (is-import? form scope)
      (and (pair? form)
           (eq? (car form) 'import)
           (not (parent-of scope))
           (not (assq 'import (names-of scope)))))

    ;; Declares what the forms define. Gives a thunk that compiles each.
    (define (scan forms scope)
      (append-map
       (lambda (form)
         (let ((head (head-of form scope)))
           (case (if (is-import? form scope) 'import head)
             ((begin) (scan (cdr form) scope))
             ((include include-ci) (scan (append-map forms-in (cdr form)) scope))
             ((cond-expand)
              (let ((clause (find (lambda (clause) (holds? (strip (car clause)))) (cdr form))))
                (scan (if clause (cdr clause) '()) scope)))
             ((import)
              (set-names! scope (append (append-map imported (strip (cdr form))) (names-of scope)))
              '())
             ((define-syntax) (bind! (second form) (transformer (third form) scope) scope) '())
             ((define)
              (let* ((target (second form)) (name (if (pair? target) (car target) target)))
                (declare! name scope)
                (list (lambda ()
                        (assignment name
                                    (if (pair? target)
                                        (abstraction (cdr target) (cddr form) scope)
                                        (compile (third form) scope))
                                    scope)))))
             (else (if (procedure? head)
                       (scan (list (head form scope)) scope)
                       (list (lambda () (compile form scope))))))))
       forms))

    (define (sequence forms scope)
      (reduce-right (lambda (first rest) (lambda (frame) (first frame) (rest frame)))
                    (lambda (frame) (if #f #f))
                    (map-in-order (lambda (finish) (finish)) (scan forms scope))))

    (define (assignment name value scope)
      (locate name scope
        (lambda (holder index) (lambda (frame) (vector-set! (holder frame) index (value frame))))))

    (define (fits? names arguments)
      (if (pair? names)
          (and (pair? arguments) (fits? (cdr names) (cdr arguments)))
          (or (name? names) (null? arguments))))

    (define (closure names body scope)
      (lambda (outer)
        (lambda arguments
          (unless (fits? names arguments)
            (error "wrong number of arguments to a procedure of" (strip names)))
          (let ((frame (make-vector (size-of scope) unset)))
            (vector-set! frame 0 outer)
            (let fill ((names names) (arguments arguments) (at 1))
              (cond ((pair? names)
                     (vector-set! frame at (car arguments))
                     (fill (cdr names) (cdr arguments) (+ at 1)))
                    ((name? names) (vector-set! frame at arguments))))
            (body frame)))))

    (define (abstraction names body outer)
      (let ((scope (inside outer)))
        (let next ((names names))
          (cond ((pair? names) (declare! (car names) scope) (next (cdr names)))
                ((name? names) (declare! names scope))))
        (closure names (sequence body scope) scope)))

    (define (compile form scope)
      (let ((head (head-of form scope)) (part (lambda (form) (compile form scope))))
        (case head
          ((quote) (let ((datum (strip (second form)))) (lambda (frame) datum)))
          ((lambda) (abstraction (second form) (cddr form) scope))
          ((set!) (assignment (second form) (part (third form)) scope))
          ((begin cond-expand include include-ci) (sequence (list form) scope))
          ((syntax-error) (apply error (strip (cdr form))))
          ((if) (let ((test (part (second form)))
                      (then (part (third form)))
                      (otherwise (sequence (drop form 3) scope)))
                  (lambda (frame) (if (test frame) (then frame) (otherwise frame)))))
          ((let-syntax letrec-syntax)
           (let* ((inner (inside scope)) (home (if (eq? head 'let-syntax) scope inner)))
             (for-each (lambda (it) (bind! (car it) (transformer (second it) home) inner))
                       (second form))
             (let ((make (closure '() (sequence (cddr form) inner) inner)))
               (lambda (frame) ((make frame))))))
          (else
           (cond ((procedure? head) (part (head form scope)))
                 ((name? form)
                  (locate form scope
                    (lambda (holder index)
                      (lambda (frame)
                        (let ((value (vector-ref (holder frame) index)))
                          (if (eq? value unset) (error "eval: not defined:" (strip form)) value))))))
                 ((pair? form)
                  (let ((operator (part (car form))) (operands (map part (cdr form))))
                    (lambda (frame)
                      (apply (operator frame) (map (lambda (it) (it frame)) operands)))))
                 (else (let ((datum (strip form))) (lambda (frame) datum))))))))

    (define (eval form environment) ((sequence (list form) environment) #f))

    ;; Each is a name, its procedure or #f, and the libraries that have it.
    (define standard-names
      (cons* (list 'eval eval 'eval 'r5rs)
             (list 'environment (lambda sets (apply environment sets)) 'eval)
             (list 'load (lambda arguments (apply load arguments)) 'load 'r5rs)
             (list 'interaction-environment (lambda () (interaction-environment)) 'repl 'r5rs)
             (list 'scheme-report-environment (lambda (n) (scheme-report-environment n)) 'r5rs)
             (list 'null-environment (lambda (n) (null-environment n)) 'r5rs)
             (library-bindings r7rs)))

    ;; Where the derived syntax has its meanings.
    (define home
      (let ((scope (inside #f)))
        (for-each (lambda (it) (bind! (car it) (if (second it) (vector (second it)) (car it)) scope))
                  (append standard-names
                          `((%make-lazy ,make-lazy) (%make-lazy-chain ,make-lazy-chain)
                            (%call-with-parameters ,call-with-parameters)
                            (%call-with-guard ,call-with-guard) (%fits? ,fits?)
                            (%record-kind ,record-kind) (%record-maker ,record-maker)
                            (%record-tester ,record-tester) (%record-getter ,record-getter)
                            (%record-setter ,record-setter))))
        (for-each (lambda (it) (bind! (car it) (transformer it scope) scope)) derived-syntax)
        scope))

    ;; LIBRARY gives the entries of the library that has a name.
    (define (import-set set library)
      (let* ((inner (and (memq (car set) '(only except rename prefix for))
                         (import-set (second set) library)))
             (listed? (lambda (entry) (memq (car entry) (cddr set))))
             (renamed (lambda (rename)
                        (map (lambda (entry) (cons (rename (car entry)) (cdr entry))) inner))))
        (case (car set)
          ((for) inner)
          ((only) (filter listed? inner))
          ((except) (remove listed? inner))
          ((rename) (renamed (lambda (name) (second (or (assq name (cddr set)) (list #f name))))))
          ((prefix)
           (renamed (lambda (name)
                      (string->symbol (apply string-append (map symbol->string (list (third set) name)))))))
          (else (library set)))))

    (define (entries name all is-wanted?)
      (let ((own (filter (lambda (it) (any is-wanted? (cddr it))) all)))
        (when (null? own) (error "eval takes only the standard libraries, and not" name))
        (map (lambda (it) (cons (car it) (if (second it) (vector (second it)) (meaning (car it) home))))
             own)))

    (define (imported set)
      (import-set set
        (lambda (name) (entries name standard-names (lambda (last) (equal? name (list 'scheme last)))))))

    (define r6rs-names (library-bindings r6rs))

    (define (r6rs-library name)
      (let ((path (map symbol->string (filter symbol? name))))
        (entries name r6rs-names
          (lambda (library)
            (and (eq? (car name) 'rnrs)
                 (if (null? (cdr path))
                     (not (memq library '(eval mutable-pairs mutable-strings r5rs)))
                     (string=? (symbol->string library)
                               (reduce (lambda (part before) (string-append before "/" part)) "" (cdr path)))))))))

    ;; EXTRAS gives the names and values that a library has beyond all of R6RS, or #f.
    (define (environment-with extras . sets)
      (define (library name)
        (cond ((extras name)
               => (lambda (own)
                    (append (entries name r6rs-names symbol?)
                            (map (lambda (it) (cons (car it) (vector (cdr it)))) own))))
              (else (r6rs-library name))))
      (make-scope #f (append-map (lambda (set) (import-set set library)) sets) 1))

    (define (environment . sets) (make-scope #f (append-map imported sets) 1))

    (define (scheme-report-environment version) (environment '(scheme r5rs)))

    (define (null-environment version)
      (make-scope #f (remove (lambda (entry) (vector? (cdr entry))) (imported '(scheme r5rs))) 1))

    (define interaction
      (apply environment
             (map (lambda (last) (list 'scheme last))
                  (delete-duplicates (append-map cddr standard-names)))))

    (define (interaction-environment) interaction)

    (define (load file . environment)
      (for-each (lambda (form) (eval form (if (null? environment) interaction (car environment))))
                (forms-in file)))))
