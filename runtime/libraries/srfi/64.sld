;;; SRFI 64: test suites. If a suite of the simple runner fails, the program ends with status 1.
(define-library (srfi 64)
  (export test-begin test-end test-group test-group-with-cleanup
          test-assert test-eqv test-eq test-equal test-approximate test-error test-read-eval-string
          test-match-name test-match-nth test-match-any test-match-all test-skip test-expect-fail
          test-runner? test-runner-current test-runner-get test-runner-simple test-runner-null
          test-runner-create test-runner-factory test-runner-reset test-apply test-with-runner
          test-result-kind test-passed? test-result-ref test-result-set! test-result-remove
          test-result-clear test-result-alist
          test-runner-on-test-begin test-runner-on-test-begin! test-runner-on-test-end
          test-runner-on-test-end! test-runner-on-group-begin test-runner-on-group-begin!
          test-runner-on-group-end test-runner-on-group-end! test-runner-on-bad-count
          test-runner-on-bad-count! test-runner-on-bad-end-name test-runner-on-bad-end-name!
          test-runner-on-final test-runner-on-final!
          test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
          test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
          test-on-final-simple
          test-runner-pass-count test-runner-fail-count test-runner-xpass-count
          test-runner-xfail-count test-runner-skip-count test-runner-test-name
          test-runner-group-path test-runner-group-stack test-runner-aux-value test-runner-aux-value!)
  (import (scheme base) (scheme read) (scheme write) (letstar primitives)
          (only (letstar eval) eval interaction-environment))
  (begin
    ;; The compiler looks at this when the program ends.
    (define some-test-has-failed #f)

    (define-record-type test-runner (blank-runner) test-runner?
      ;; The kind of each test's result, with how often it came.
      (counts counts-of set-counts!)
      (groups groups-of set-groups!)
      (skips skips-of set-skips!)
      (failing failing-of set-failing!)
      (only only-of set-only!)
      (result test-result-alist set-result!)
      (aux test-runner-aux-value test-runner-aux-value!)
      (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
      (on-test-end test-runner-on-test-end test-runner-on-test-end!)
      (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
      (on-group-end test-runner-on-group-end test-runner-on-group-end!)
      (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
      (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
      (on-final test-runner-on-final test-runner-on-final!))

    ;; It keeps the specifiers that were in force outside it.
    (define-record-type group (make-group name expected count skips failing is-installer?) group?
      (name group-name)
      (expected group-expected)
      (count group-count set-group-count!)
      (skips group-skips)
      (failing group-failing)
      (is-installer? is-installer?))

    (define (test-runner-reset runner)
      (for-each (lambda (clear!) (clear! runner '()))
                (list set-counts! set-groups! set-skips! set-failing! set-only! set-result!)))

    (define (runner-with . callbacks)
      (let ((runner (blank-runner)))
        (test-runner-reset runner)
        (test-runner-aux-value! runner #f)
        (for-each (lambda (put! callback) (put! runner callback))
                  (list test-runner-on-test-begin! test-runner-on-test-end! test-runner-on-group-begin!
                        test-runner-on-group-end! test-runner-on-bad-count! test-runner-on-bad-end-name!
                        test-runner-on-final!)
                  callbacks)
        runner))
    (define (test-runner-null) (apply runner-with (make-list 7 (lambda ignored #f))))
    (define (test-runner-simple)
      (runner-with test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
                   test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
                   test-on-final-simple))

    ;; With an argument, each takes that as its value.
    (define test-runner-current (make-parameter #f))
    (define test-runner-factory (make-parameter test-runner-simple))
    (define (test-runner-create) ((test-runner-factory)))
    (define (test-runner-get) (or (test-runner-current) (error "there is no test runner: call test-begin first")))
    ;; A runner that test-begin made stays current after its test-end, since programs ask it for their exit status.
    (define finished-runner #f)
    (define (active-runner) (and (not (eq? (test-runner-current) finished-runner)) (test-runner-current)))
    (define-syntax test-with-runner
      (syntax-rules () ((_ runner body ...) (parameterize ((test-runner-current runner)) body ...))))

    (define (without key entries)
      (cond ((null? entries) entries)
            ((eq? (caar entries) key) (cdr entries))
            (else (cons (car entries) (without key (cdr entries))))))
    (define (test-result-ref runner key . default)
      (cond ((assq key (test-result-alist runner)) => cdr) ((pair? default) (car default)) (else #f)))
    (define (test-result-remove runner key) (set-result! runner (without key (test-result-alist runner))))
    (define (test-result-set! runner key value)
      (set-result! runner (cons (cons key value) (without key (test-result-alist runner)))))
    (define (test-result-clear runner) (set-result! runner '()))
    (define (test-result-kind . runner)
      (test-result-ref (if (null? runner) (test-runner-get) (car runner)) 'result-kind))
    (define (test-passed? . runner) (and (memq (apply test-result-kind runner) '(pass xpass)) #t))

    (define (count-of runner kind) (cond ((assq kind (counts-of runner)) => cdr) (else 0)))
    (define (test-runner-pass-count runner) (count-of runner 'pass))
    (define (test-runner-fail-count runner) (count-of runner 'fail))
    (define (test-runner-xpass-count runner) (count-of runner 'xpass))
    (define (test-runner-xfail-count runner) (count-of runner 'xfail))
    (define (test-runner-skip-count runner) (count-of runner 'skip))
    (define (test-runner-test-name runner) (test-result-ref runner 'test-name ""))
    (define (test-runner-group-stack runner) (map group-name (groups-of runner)))
    (define (test-runner-group-path runner) (reverse (test-runner-group-stack runner)))

    ;;; Specifiers. They may count, so every one is asked.

    (define (test-match-name name) (lambda (runner) (equal? name (test-runner-test-name runner))))
    (define (test-match-nth first . count)
      (let ((seen 0))
        (lambda (runner)
          (set! seen (+ seen 1))
          (<= first seen (+ first (if (null? count) 0 (- (car count) 1)))))))
    (define (specifier-of x)
      (cond ((procedure? x) x) ((string? x) (test-match-name x)) (else (test-match-nth 1 x))))
    (define (matches specifiers runner)
      (do ((rest specifiers (cdr rest)) (count 0 (if ((car rest) runner) (+ count 1) count)))
          ((null? rest) count)))
    (define (test-match-any . all)
      (let ((all (map specifier-of all))) (lambda (runner) (> (matches all runner) 0))))
    (define (test-match-all . all)
      (let ((all (map specifier-of all))) (lambda (runner) (= (matches all runner) (length all)))))

    (define (test-skip . all)
      (set-skips! (test-runner-get) (cons (apply test-match-all all) (skips-of (test-runner-get)))))
    (define (test-expect-fail . all)
      (set-failing! (test-runner-get) (cons (apply test-match-all all) (failing-of (test-runner-get)))))

    (define (test-apply first . rest)
      (cond ((test-runner? first) (test-with-runner first (apply test-apply rest)))
            ((not (active-runner))
             (let ((runner (test-runner-create)))
               (apply test-apply runner first rest)
               ((test-runner-on-final runner) runner)))
            (else
             (let* ((runner (test-runner-get)) (outer (only-of runner)) (all (reverse (cons first rest))))
               (dynamic-wind (lambda () (set-only! runner (append (map specifier-of (cdr all)) outer)))
                             (car all)
                             (lambda () (set-only! runner outer)))))))

    ;;; Groups.

    (define (count-in-group! runner)
      (when (pair? (groups-of runner))
        (let ((group (car (groups-of runner)))) (set-group-count! group (+ (group-count group) 1)))))
    (define (record! runner kind)
      (set-counts! runner (cons (cons kind (+ (count-of runner kind) 1)) (without kind (counts-of runner))))
      (count-in-group! runner))

    (define (test-begin name . count)
      (let ((installs? (not (active-runner))) (expected (and (pair? count) (car count))))
        (when installs? (test-runner-current (test-runner-create)))
        (let ((runner (test-runner-get)))
          ((test-runner-on-group-begin runner) runner name expected)
          (count-in-group! runner)
          (set-groups! runner
                       (cons (make-group name expected 0 (skips-of runner) (failing-of runner) installs?)
                             (groups-of runner))))))

    (define (test-end . name)
      (let* ((runner (test-runner-get))
             (group (if (null? (groups-of runner)) (error "test-end has no test-begin") (car (groups-of runner)))))
        (when (and (pair? name) (not (equal? (car name) (group-name group))))
          ((test-runner-on-bad-end-name runner) runner (group-name group) (car name)))
        (unless (memv (group-expected group) (list #f (group-count group)))
          ((test-runner-on-bad-count runner) runner (group-count group) (group-expected group)))
        ((test-runner-on-group-end runner) runner)
        (set-skips! runner (group-skips group))
        (set-failing! runner (group-failing group))
        (set-groups! runner (cdr (groups-of runner)))
        (when (null? (groups-of runner)) ((test-runner-on-final runner) runner))
        (when (is-installer? group) (set! finished-runner runner))))

    (define (run-group name body)
      (let ((runner (active-runner)))
        (when runner (set-result! runner (list (cons 'test-name name))))
        (if (and runner (> (matches (skips-of runner) runner) 0))
            (record! runner 'skip)
            (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name))))))

    (define-syntax test-group
      (syntax-rules () ((_ name body ...) (run-group name (lambda () body ... (if #f #f))))))
    (define-syntax test-group-with-cleanup
      (syntax-rules ()
        ((_ name body ... cleanup)
         (test-group name (dynamic-wind (lambda () #f) (lambda () body ... #f) (lambda () cleanup))))))

    ;;; Tests.

    (define (place-of text)
      (let next ((at (if text (- (string-length text) 1) -1)))
        (cond ((< at 0) '())
              ((eqv? (string-ref text at) #\:)
               (list (cons 'source-file (string-copy text 0 at))
                     (cons 'source-line (string->number (string-copy text (+ at 1))))))
              (else (next (- at 1))))))

    ;; PASSES? is given a procedure that notes a property of the result, and gives its value.
    (define (run-test name form place passes?)
      (let ((runner (test-runner-get)))
        (define (note! key value) (test-result-set! runner key value) value)
        (set-result! runner (cons (cons 'source-form form) (place-of place)))
        (when name (note! 'test-name name))
        (let* ((is-left-out? (and (pair? (only-of runner)) (= (matches (only-of runner) runner) 0)))
               (is-skipped? (or (> (matches (skips-of runner) runner) 0) is-left-out?))
               (is-to-fail? (and (not is-skipped?) (> (matches (failing-of runner) runner) 0))))
          (when (or is-skipped? is-to-fail?) (note! 'result-kind (if is-skipped? 'skip 'xfail)))
          ((test-runner-on-test-begin runner) runner)
          (unless is-skipped?
            (note! 'result-kind
                   (if (guard (raised (#t (note! 'actual-error raised) #f)) (passes? note!))
                       (if is-to-fail? 'xpass 'pass)
                       (if is-to-fail? 'xfail 'fail))))
          (record! runner (test-result-kind runner))
          ((test-runner-on-test-end runner) runner))))

    (define-syntax test-case
      (syntax-rules ()
        ((_ (name) form note! passes?) (run-test name 'form (line-here form) (lambda (note!) passes?)))
        ((_ () form note! passes?) (test-case (#f) form note! passes?))))

    (define-syntax test-assert
      (syntax-rules () ((_ name ... actual) (test-case (name ...) actual note! (note! 'actual-value actual)))))
    (define-syntax test-with
      (syntax-rules ()
        ((_ same? name ... expected actual)
         (test-case (name ...) actual note!
                    (let ((wanted (note! 'expected-value expected))) (same? wanted (note! 'actual-value actual)))))))
    (define-syntax test-eq (syntax-rules () ((_ part ...) (test-with eq? part ...))))
    (define-syntax test-eqv (syntax-rules () ((_ part ...) (test-with eqv? part ...))))
    (define-syntax test-equal (syntax-rules () ((_ part ...) (test-with equal? part ...))))
    (define-syntax test-approximate
      (syntax-rules ()
        ((_ name ... expected actual tolerance)
         (test-with (lambda (a b) (or (= a b) (<= (abs (- a b)) tolerance))) name ... expected actual))))

    ;; A type of error that is a procedure is taken for a predicate. Any other takes every error.
    (define (raises? note! type thunk)
      (note! 'expected-error type)
      (guard (raised (#t (note! 'actual-error raised) (or (not (procedure? type)) (type raised))))
        (call-with-values thunk (lambda all (when (pair? all) (note! 'actual-value (car all)))))
        #f))
    (define-syntax test-error
      (syntax-rules ()
        ((_ actual) (test-error #t actual))
        ((_ name ... type actual) (test-case (name ...) actual note! (raises? note! type (lambda () actual))))))

    (define (test-read-eval-string text)
      (let* ((port (open-input-string text)) (form (read port)))
        (if (eof-object? (read-char port))
            (eval form (interaction-environment))
            (error "test-read-eval-string: more follows the form in" text))))

    ;;; The simple runner.

    (define (say . parts) (for-each display parts) (newline))

    (define (test-on-test-begin-simple runner) #f)
    (define (test-on-group-begin-simple runner name count) #f)
    (define (test-on-group-end-simple runner) #f)

    (define (test-on-test-end-simple runner)
      (define (show key label)
        (let ((entry (assq key (test-result-alist runner))))
          (when entry (display label) (write (cdr entry)) (newline))))
      (when (memq (test-result-kind runner) '(fail xpass))
        (set! some-test-has-failed #t)
        (when (test-result-ref runner 'source-file)
          (for-each display (list (test-result-ref runner 'source-file) ":" (test-result-ref runner 'source-line) ": ")))
        (display (if (test-passed? runner) "XPASS " "FAIL "))
        (if (test-result-ref runner 'test-name)
            (say (test-runner-test-name runner))
            (show 'source-form ""))
        (show 'expected-value "  expected: ")
        (when (test-result-ref runner 'expected-error) (say "  expected an error"))
        (show 'actual-value "  got:      ")
        (show 'actual-error "  raised:   ")))

    (define (test-on-bad-count-simple runner count expected)
      (set! some-test-has-failed #t)
      (say "FAIL the group has " count " tests, and not " expected))
    (define (test-on-bad-end-name-simple runner begun ended)
      (error "test-end does not match test-begin:" begun ended))

    (define (test-on-final-simple runner)
      (for-each (lambda (kind words)
                  (when (> (count-of runner kind) 0) (say "# of " words " " (count-of runner kind))))
                '(pass xfail xpass fail skip)
                '("expected passes" "expected failures" "unexpected successes" "unexpected failures"
                  "skipped tests")))))
