;;; What code that runs while compiling has in place of a host's values: R6RS's
;;; `eval`, and those of Chez's procedures that macros are written with. None of
;;; them looks at the machine, so that the output depends on the input alone.
(define-library (letstar stand-ins)
  (export (rename evaluate r6rs:eval) (rename probed-environment r6rs:environment)
          (rename null-environment r6rs:null-environment)
          (rename scheme-report-environment r6rs:scheme-report-environment)
          (rename evaluate eval) (rename evaluate interpret)
          (rename chez-environment interaction-environment) (rename chez-environment scheme-environment)
          top-level-bound? top-level-syntax? library-exports
          add1 (rename add1 1+) (rename add1 fx1+) sub1 (rename sub1 1-) (rename sub1 -1+) (rename sub1 fx1-)
          (rename = fx=) (rename < fx<) (rename > fx>) (rename <= fx<=) (rename >= fx>=)
          (rename = fl=) (rename < fl<) (rename > fl>) (rename <= fl<=) (rename >= fl>=)
          (rename + fx+) (rename - fx-) (rename * fx*) (rename abs fxabs)
          (rename quotient fxquotient) (rename quotient fx/) (rename remainder fxremainder) (rename modulo fxmodulo)
          (rename bitwise-arithmetic-shift ash) (rename bitwise-arithmetic-shift-left fxsll)
          (rename bitwise-arithmetic-shift-right fxsra) (rename bitwise-length integer-length)
          (rename bitwise-and logand) (rename bitwise-ior logor) (rename bitwise-ior logior)
          (rename bitwise-xor logxor) (rename bitwise-not lognot) logtest logbit?
          (rename bitwise-and fxlogand) (rename bitwise-ior fxlogor) (rename bitwise-ior fxlogior)
          (rename bitwise-xor fxlogxor) (rename bitwise-not fxlognot) (rename logtest fxlogtest)
          (rename logbit? fxlogbit?) (rename greatest-fixnum most-positive-fixnum)
          (rename least-fixnum most-negative-fixnum) nonnegative? (rename nonnegative? fxnonnegative?) char-
          (rename for-all andmap) (rename exists ormap) (rename cons* list*) (rename take list-head)
          (rename list-sort sort) (rename list-sort sort!) merge (rename merge merge!)
          iota make-list list-copy last-pair append! reverse! vector-copy vector-append enumerate atom? void
          (rename remq remq!) (rename remv remv!) (rename remove remove!) subst (rename subst substq)
          box box? unbox set-box! make-parameter (rename make-parameter make-thread-parameter)
          (rename call/cc call/1cc) getprop putprop
          (rename hashtable-ref eq-hashtable-ref) (rename hashtable-set! eq-hashtable-set!)
          (rename hashtable-update! eq-hashtable-update!) (rename hashtable-delete! eq-hashtable-delete!)
          (rename hashtable-contains? eq-hashtable-contains?) (rename hashtable-ref symbol-hashtable-ref)
          (rename hashtable-set! symbol-hashtable-set!) (rename hashtable-update! symbol-hashtable-update!)
          (rename hashtable-delete! symbol-hashtable-delete!)
          (rename hashtable-contains? symbol-hashtable-contains?) hashtable-values
          hashtable-cell (rename hashtable-cell eq-hashtable-cell)
          (rename hashtable-cell symbol-hashtable-cell)
          (rename make-eq-hashtable make-weak-eq-hashtable)
          gensym gensym? gensym->unique-string print-gensym
          format printf fprintf pretty-print errorf warningf warning (rename errorf assertion-violationf)
          open-input-string open-output-string (rename take-output-string get-output-string)
          with-output-to-string with-input-from-string current-input-port current-output-port
          current-error-port (rename current-output-port console-output-port)
          (rename current-error-port console-error-port) (rename write-string display-string)
          make-compile-time-value compile-time-value? compile-time-value-value
          syntax->annotation annotation? annotation-source annotation-stripped annotation-expression
          source-object? source-object-sfd source-object-bfp source-object-efp
          (rename never source-object-line) (rename never source-object-column)
          (rename string? source-file-descriptor?) (rename values source-file-descriptor-path)
          open-source-file
          machine-type scheme-version scheme-version-number threaded? (rename never petite?)
          optimize-level debug-level)
  (import (except (rnrs) current-input-port current-output-port current-error-port)
          (only (scheme base) list-copy make-list vector-copy vector-append make-parameter parameterize
                open-input-string open-output-string get-output-string write-string features quotient
                remainder modulo current-input-port current-output-port current-error-port)
          (only (srfi 1) iota last-pair take append! reverse!)
          (prefix (srfi 48) basic-)
          (only (letstar primitives) library-bindings syntax-place source-text hashtable-entry)
          (except (letstar eval) interaction-environment environment))
  (begin
    (define (add1 n) (+ n 1))
    (define (sub1 n) (- n 1))
    (define (nonnegative? n) (>= n 0))
    (define (logtest a b) (not (zero? (bitwise-and a b))))
    (define (logbit? index n) (bitwise-bit-set? n index))
    (define (char- a b) (- (char->integer a) (char->integer b)))
    (define (atom? x) (not (pair? x)))
    (define (enumerate items) (iota (length items)))
    (define (merge less? a b) (list-sort less? (append a b)))
    (define (void) (if #f #f))
    (define (never . anything) #f)

    (define (subst new old tree)
      (cond ((equal? old tree) new)
            ((pair? tree) (cons (subst new old (car tree)) (subst new old (cdr tree))))
            (else tree)))

    (define-record-type (cell box box?) (fields (mutable contents unbox set-box!)))

    (define (hashtable-values table) (let-values (((keys all) (hashtable-entries table))) all))

    (define (hashtable-cell table key default)
      (unless (hashtable-contains? table key) (hashtable-set! table key default))
      (hashtable-entry table key))

    (define properties (make-hashtable equal-hash equal?))
    (define (putprop symbol key value) (hashtable-set! properties (cons symbol key) value))
    (define (getprop symbol key . default)
      (hashtable-ref properties (cons symbol key) (and (pair? default) (car default))))

    ;; A gensym is a symbol with a space between its two names, which no program writes by accident.
    ;; One that has been read, or given its unique name, is spelt `#{name unique}`.
    (define names-made 0)
    (define (gensym . names)
      (set! names-made (+ names-made 1))
      (string->symbol
        (if (= (length names) 2)
            (basic-format "#{~a ~a}" (car names) (cadr names))
            (basic-format "~a ~a" (if (null? names) "g" (car names)) names-made))))

    (define (gensym-names x)
      (and (symbol? x)
           (let* ((all (string->list (symbol->string x)))
                  (chars (if (and (memv #\space all) (eqv? (car all) #\#)) (cddr (remv #\} all)) all))
                  (rest (memv #\space chars)))
             (and rest
                  (cons (list->string (take chars (- (length chars) (length rest))))
                        (list->string (cdr rest)))))))

    (define (gensym? x) (and (gensym-names x) #t))
    (define (gensym->unique-string x) (cdr (gensym-names x)))
    (define print-gensym (make-parameter #t))

    (define (format first . more)
      (cond ((string? first) (formatted first more))
            ((not first) (formatted (car more) (cdr more)))
            (else (write-string (formatted (car more) (cdr more))
                                (if (eq? first #t) (current-output-port) first)))))

    (define (formatted template arguments)
      (let ((port (open-output-string)))
        (fill (string->list template) arguments port)
        (get-output-string port)))

    ;; Writes as far as the end or a `~}`. Gives the arguments that are left, or #f if `~^` ended it.
    (define (fill chars arguments port)
      (define (after-group chars depth)
        (cond ((not (eqv? (car chars) #\~)) (after-group (cdr chars) depth))
              ((eqv? (cadr chars) #\}) (if (= depth 0) (cddr chars) (after-group (cddr chars) (- depth 1))))
              (else (after-group (cddr chars) (if (eqv? (cadr chars) #\{) (+ depth 1) depth)))))
      (cond ((null? chars) arguments)
            ((not (eqv? (car chars) #\~)) (write-char (car chars) port) (fill (cdr chars) arguments port))
            (else
             (let ((char (char-downcase (cadr chars))) (rest (cddr chars)))
               (case char
                 ((#\}) arguments)
                 ((#\^) (and (pair? arguments) (fill rest arguments port)))
                 ((#\{)
                  (let again ((items (car arguments)))
                    (when (pair? items) (again (fill rest items port))))
                  (fill (after-group rest 0) (cdr arguments) port))
                 ((#\newline)
                  (fill (or (memp (lambda (it) (not (char-whitespace? it))) rest) '()) arguments port))
                 ((#\% #\n #\&) (newline port) (fill rest arguments port))
                 ((#\~) (write-char char port) (fill rest arguments port))
                 (else
                  (when (null? arguments) (error 'format "there are too few arguments"))
                  (let ((names (gensym-names (car arguments))))
                    (write-string (cond ((not names) (basic-format (string #\~ char) (car arguments)))
                                        ((and (eqv? char #\s) (print-gensym))
                                         (basic-format "#{~a ~a}" (car names) (cdr names)))
                                        (else (car names)))
                                  port))
                  (fill rest (cdr arguments) port)))))))

    (define (fprintf port template . arguments) (write-string (formatted template arguments) port))
    (define (printf . operands) (apply fprintf (current-output-port) operands))
    (define (pretty-print x . port) (apply write x port) (apply newline port))
    (define (errorf who template . arguments) (error who (formatted template arguments)))
    (define (warningf who template . arguments) (warning who (formatted template arguments)))
    (define (warning who message . irritants)
      (printf "Warning~a: ~a~{ ~s~}~%" (if who (format " in ~a" who) "") message irritants))

    ;; Chez's empties the port.
    (define taken (make-eq-hashtable))
    (define (take-output-string port)
      (let* ((all (get-output-string port)) (start (hashtable-ref taken port 0)))
        (hashtable-set! taken port (string-length all))
        (substring all start (string-length all))))

    (define (with-output-to-string thunk)
      (let ((port (open-output-string)))
        (parameterize ((current-output-port port)) (thunk))
        (get-output-string port)))

    ;; Here `read` knows no gensym, so one that is all of the text is put between bars.
    (define (with-input-from-string text thunk)
      (let ((is-gensym (and (> (string-length text) 2) (string=? (substring text 0 2) "#{"))))
        (parameterize ((current-input-port (open-input-string (if is-gensym (format "|~a|" text) text))))
          (thunk))))

    (define-record-type annotation (fields expression source stripped))
    (define-record-type source-object (fields sfd bfp efp))

    (define (syntax->annotation form)
      (let ((place (syntax-place form)))
        (and place
             (let ((datum (syntax->datum form)))
               (make-annotation datum (apply make-source-object place) datum)))))

    (define (open-source-file name)
      (let ((text (source-text name))) (and text (open-input-string text))))

    ;; src/scheme/macros/procedure.rs knows this shape.
    (define (make-compile-time-value value) (vector 'compile-time-value value))
    (define (compile-time-value? x)
      (and (vector? x) (= (vector-length x) 2) (eq? (vector-ref x 0) 'compile-time-value)))
    (define (compile-time-value-value x) (vector-ref x 1))

    ;; A feature, such as that of `-D ta6osx`, chooses another.
    (define (machine-type)
      (or (find (lambda (it) (memq it '(a6le a6osx ta6osx a6nt ta6nt a6fb ta6fb i3le ti3le i3nt ti3nt arm64le
                                        tarm64le arm64osx tarm64osx tarm64nt)))
                (features))
          'ta6le))

    (define (threaded?) (eqv? (string-ref (symbol->string (machine-type)) 0) #\t))
    (define (scheme-version-number) (values 9 5 8))
    (define (scheme-version) "Chez Scheme Version 9.5.8")
    (define optimize-level (make-parameter 2))
    (define debug-level (make-parameter 1))

    ;;; Macros ask `eval` what their host has. Chez's own names are there, as procedures
    ;;; that cannot be called while compiling.

    (define (chez-procedures) (library-bindings chez-procedures))
    (define (chez-keywords) (library-bindings chez-keywords))

    (define (top-level-bound? name . environment) (and (memq name (chez-procedures)) #t))
    (define (top-level-syntax? name . environment)
      (or (top-level-bound? name) (and (memq name (chez-keywords)) #t)))

    (define (is-chez? library) (member library '((chezscheme) (scheme))))

    (define (library-exports library)
      (unless (is-chez? library) (error 'library-exports "this cannot be known while compiling" library))
      (append (chez-procedures) (chez-keywords)))

    (define (probed-environment . sets)
      (apply environment-with
             (lambda (library)
               (and (is-chez? library)
                    (map (lambda (name)
                           (cons name (lambda arguments (error name "`eval` cannot call this while compiling"))))
                         (library-exports library))))
             sets))

    (define top-level (vector #f))
    (define (chez-environment)
      (unless (vector-ref top-level 0) (vector-set! top-level 0 (probed-environment '(chezscheme))))
      (vector-ref top-level 0))

    (define (evaluate form . environment)
      (eval form (if (null? environment) (chez-environment) (car environment))))))
