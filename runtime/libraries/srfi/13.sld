;;; SRFI 13: strings. Where it has a name of R7RS's, the procedure takes the arguments of both.
(define-library (srfi 13)
  (export string? string-null? string-every string-any make-string string string-tabulate
          string->list list->string reverse-list->string string-join
          string-length string-ref string-copy (rename string-copy substring/shared) string-copy!
          string-take string-take-right string-drop string-drop-right
          string-pad string-pad-right string-trim string-trim-right string-trim-both
          string-set! string-fill! string-compare string-compare-ci
          string<> string= string< string> string<= string>=
          string-ci<> string-ci= string-ci< string-ci> string-ci<= string-ci>=
          string-hash (rename string-ci-hash string-hash-ci)
          string-prefix-length string-suffix-length string-prefix-length-ci string-suffix-length-ci
          string-prefix? string-suffix? string-prefix-ci? string-suffix-ci?
          string-index string-index-right string-skip string-skip-right string-count
          string-contains string-contains-ci
          string-titlecase string-upcase string-downcase
          string-titlecase! string-upcase! string-downcase!
          string-reverse string-reverse! string-append (rename string-append string-append/shared)
          string-concatenate (rename string-concatenate string-concatenate/shared)
          string-concatenate-reverse
          (rename string-concatenate-reverse string-concatenate-reverse/shared)
          string-map string-map! string-fold string-fold-right string-unfold string-unfold-right
          string-for-each string-for-each-index xsubstring string-xcopy!
          string-replace string-tokenize string-filter string-delete
          string-parse-start+end string-parse-final-start+end let-string-start+end
          check-substring-spec substring-spec-ok?
          make-kmp-restart-vector kmp-step string-kmp-partial-search)
  (import (rename (scheme base) (string-map map-strings) (string-for-each for-strings))
          (rename (scheme char) (string-upcase upcase-whole) (string-downcase downcase-whole))
          (letstar hashes) (only (letstar char-sets) char-set-contains?))
  (begin
    (define (option options index default)
      (cond ((null? options) default)
            ((= index 0) (car options))
            (else (option (cdr options) (- index 1) default))))
    (define (after count options)
      (if (or (= count 0) (null? options)) options (after (- count 1) (cdr options))))

    (define (substring-spec-ok? text start end)
      (and (string? text) (exact-integer? start) (exact-integer? end)
           (<= 0 start end (string-length text))))
    (define (check-substring-spec who text start end)
      (unless (substring-spec-ok? text start end)
        (error "the range is not within the string:" text start end)))

    ;; Binds the start and the end that an optional RANGE gives.
    (define-syntax within
      (syntax-rules ()
        ((_ (text range start end) body ...)
         (let ((start (option range 0 0)) (end (option range 1 (string-length text))))
           (unless (null? range) (check-substring-spec #f text start end))
           body ...))))

    (define (part text range)
      (if (null? range) text (within (text range start end) (string-copy text start end))))

    (define (string-parse-start+end who text arguments)
      (within (text arguments start end) (values (after 2 arguments) start end)))
    (define (string-parse-final-start+end who text arguments)
      (when (pair? (after 2 arguments)) (error "there are too many arguments:" arguments))
      (within (text arguments start end) (values start end)))
    (define-syntax let-string-start+end
      (syntax-rules ()
        ((_ (start end) who text arguments body ...)
         (let-values (((start end) (string-parse-final-start+end who text arguments))) body ...))
        ((_ (start end rest) who text arguments body ...)
         (let-values (((rest start end) (string-parse-start+end who text arguments))) body ...))))

    ;; A criterion is a character, a set of them, or a predicate.
    (define (test-of criterion)
      (cond ((procedure? criterion) criterion)
            ((char? criterion) (lambda (char) (eqv? char criterion)))
            (else (lambda (char) (char-set-contains? criterion char)))))
    (define (opposite criterion) (let ((test (test-of criterion))) (lambda (char) (not (test char)))))

    ;;; Searching.

    (define (string-index text criterion . range)
      (within (text range start end)
        (let ((test (test-of criterion)))
          (let next ((at start)) (and (< at end) (if (test (string-ref text at)) at (next (+ at 1))))))))
    (define (string-index-right text criterion . range)
      (within (text range start end)
        (let ((test (test-of criterion)))
          (let next ((at (- end 1))) (and (>= at start) (if (test (string-ref text at)) at (next (- at 1))))))))
    (define (string-skip text criterion . range) (apply string-index text (opposite criterion) range))
    (define (string-skip-right text criterion . range)
      (apply string-index-right text (opposite criterion) range))
    (define (string-count text criterion . range)
      (let ((test (test-of criterion)))
        (apply string-fold (lambda (char count) (if (test char) (+ count 1) count)) 0 text range)))

    (define (string-null? text) (zero? (string-length text)))
    (define (string-any criterion text . range)
      (within (text range start end)
        (let ((test (test-of criterion)))
          (let next ((at start)) (and (< at end) (or (test (string-ref text at)) (next (+ at 1))))))))
    (define (string-every criterion text . range)
      (within (text range start end)
        (let ((test (test-of criterion)))
          (let next ((at start) (result #t))
            (if (and result (< at end)) (next (+ at 1) (test (string-ref text at))) result)))))

    (define (string-contains text pattern . ranges)
      (within (text ranges start end)
        (let* ((pattern (part pattern (after 2 ranges)))
               (size (string-length pattern))
               (restarts (make-kmp-restart-vector pattern)))
          (let next ((at start) (matched 0))
            (cond ((= matched size) (- at size))
                  ((= at end) #f)
                  ((char=? (string-ref text at) (string-ref pattern matched)) (next (+ at 1) (+ matched 1)))
                  ((= matched 0) (next (+ at 1) 0))
                  (else (next at (vector-ref restarts matched))))))))

    ;; It keeps each character at its index.
    (define (folded text) (map-strings char-foldcase text))
    (define (ignoring-case procedure a b rest) (apply procedure (folded a) (folded b) rest))
    (define (string-contains-ci text pattern . ranges) (ignoring-case string-contains text pattern ranges))

    (define (make-kmp-restart-vector pattern . options)
      (let* ((same? (option options 0 char=?))
             (pattern (part pattern (after 1 options)))
             (restarts (make-vector (string-length pattern) -1)))
        (do ((at 1 (+ at 1))) ((>= at (string-length pattern)) restarts)
          (vector-set! restarts at
                       (kmp-step pattern restarts (string-ref pattern (- at 1))
                                 (vector-ref restarts (- at 1)) same? 0)))))
    (define (kmp-step pattern restarts char matched same? start)
      (cond ((= matched -1) 0)
            ((same? char (string-ref pattern (+ start matched))) (+ matched 1))
            (else (kmp-step pattern restarts char (vector-ref restarts matched) same? start))))
    (define (string-kmp-partial-search pattern restarts text matched . options)
      (let ((same? (option options 0 char=?)) (offset (option options 1 0)) (range (after 2 options)))
        (within (text range start end)
          (let next ((at start) (matched matched))
            (cond ((= matched (vector-length restarts)) (- at))
                  ((= at end) matched)
                  (else (next (+ at 1) (kmp-step pattern restarts (string-ref text at) matched same? offset))))))))

    ;;; Comparing. The ranges are the start and end of the first string, and then of the second.

    (define (agreement a b ranges from-end?)
      (let ((more (after 2 ranges)))
        (within (a ranges a-start a-end)
          (within (b more b-start b-end)
            (let next ((count 0))
              (if (and (< count (min (- a-end a-start) (- b-end b-start)))
                       (if from-end?
                           (char=? (string-ref a (- a-end count 1)) (string-ref b (- b-end count 1)))
                           (char=? (string-ref a (+ a-start count)) (string-ref b (+ b-start count)))))
                  (next (+ count 1))
                  count))))))
    (define (is-whole? count text ranges) (within (text ranges start end) (= count (- end start))))

    (define (string-prefix-length a b . ranges) (agreement a b ranges #f))
    (define (string-suffix-length a b . ranges) (agreement a b ranges #t))
    (define (string-prefix? a b . ranges) (is-whole? (agreement a b ranges #f) a ranges))
    (define (string-suffix? a b . ranges) (is-whole? (agreement a b ranges #t) a ranges))
    (define (string-prefix-length-ci a b . ranges) (ignoring-case string-prefix-length a b ranges))
    (define (string-suffix-length-ci a b . ranges) (ignoring-case string-suffix-length a b ranges))
    (define (string-prefix-ci? a b . ranges) (ignoring-case string-prefix? a b ranges))
    (define (string-suffix-ci? a b . ranges) (ignoring-case string-suffix? a b ranges))

    (define (in-order? holds? a b ranges) (holds? (part a ranges) (part b (after 2 ranges))))
    (define (string-compare a b if-less if-same if-greater . ranges)
      ((cond ((in-order? string<? a b ranges) if-less)
             ((in-order? string=? a b ranges) if-same)
             (else if-greater))
       (+ (option ranges 0 0) (agreement a b ranges #f))))
    (define (string-compare-ci a b . rest) (ignoring-case string-compare a b rest))
    (define (string= a b . ranges) (in-order? string=? a b ranges))
    (define (string<> a b . ranges) (not (in-order? string=? a b ranges)))
    (define (string< a b . ranges) (in-order? string<? a b ranges))
    (define (string> a b . ranges) (in-order? string>? a b ranges))
    (define (string<= a b . ranges) (in-order? string<=? a b ranges))
    (define (string>= a b . ranges) (in-order? string>=? a b ranges))
    (define (string-ci= a b . ranges) (ignoring-case string= a b ranges))
    (define (string-ci<> a b . ranges) (ignoring-case string<> a b ranges))
    (define (string-ci< a b . ranges) (ignoring-case string< a b ranges))
    (define (string-ci> a b . ranges) (ignoring-case string> a b ranges))
    (define (string-ci<= a b . ranges) (ignoring-case string<= a b ranges))
    (define (string-ci>= a b . ranges) (ignoring-case string>= a b ranges))

    ;;; Taking apart, and putting together.

    (define (string-take text count) (string-copy text 0 count))
    (define (string-drop text count) (string-copy text count))
    (define (string-take-right text count) (string-copy text (- (string-length text) count)))
    (define (string-drop-right text count) (string-copy text 0 (- (string-length text) count)))

    (define (string-pad text size . options)
      (string-take-right (string-append (make-string size (option options 0 #\space)) (part text (after 1 options)))
                         size))
    (define (string-pad-right text size . options)
      (string-take (string-append (part text (after 1 options)) (make-string size (option options 0 #\space)))
                   size))

    (define (string-trim text . options)
      (let ((text (part text (after 1 options))))
        (string-drop text (or (string-skip text (option options 0 char-whitespace?)) (string-length text)))))
    (define (string-trim-right text . options)
      (let ((text (part text (after 1 options))))
        (string-take text (+ (or (string-skip-right text (option options 0 char-whitespace?)) -1) 1))))
    (define (string-trim-both text . options)
      (string-trim (apply string-trim-right text options) (option options 0 char-whitespace?)))

    (define (string-tokenize text . options)
      (let ((test (test-of (option options 0 (lambda (char) (and (char>? char #\space) (not (char-whitespace? char)))))))
            (range (after 1 options)))
        (within (text range start end)
          (let next ((start start))
            (let* ((first (string-index text test start end))
                   (past (and first (or (string-skip text test first end) end))))
              (if first (cons (string-copy text first past) (next past)) '()))))))

    (define (string-concatenate strings)
      (let ((port (open-output-string)))
        (for-each (lambda (text) (write-string text port)) strings)
        (get-output-string port)))
    (define (string-concatenate-reverse strings . final)
      (string-concatenate
       (reverse (if (null? final) strings (cons (part (car final) (cons 0 (cdr final))) strings)))))

    (define (string-join strings . options)
      (let ((between (option options 0 " ")) (grammar (option options 1 'infix)))
        (define (each combine strings) (string-concatenate (map combine strings)))
        (cond ((eq? grammar 'prefix) (each (lambda (text) (string-append between text)) strings))
              ((eq? grammar 'suffix) (each (lambda (text) (string-append text between)) strings))
              ((not (memq grammar '(infix strict-infix))) (error "string-join: there is no grammar" grammar))
              ((pair? strings) (string-append (car strings) (string-join (cdr strings) between 'prefix)))
              ((eq? grammar 'infix) "")
              (else (error "string-join: strict-infix needs at least one string")))))

    (define (string-replace text new start end . range)
      (check-substring-spec string-replace text start end)
      (string-append (string-take text start) (part new range) (string-drop text end)))

    (define (reverse-list->string chars) (list->string (reverse chars)))
    (define (string-reverse text . range) (reverse-list->string (apply string->list text range)))
    (define (string-tabulate char-at size)
      (string-unfold (lambda (at) (= at size)) char-at (lambda (at) (+ at 1)) 0))

    (define (xsubstring text from . options)
      (let* ((text (part text (after 1 options))) (size (string-length text)))
        (string-tabulate (lambda (at) (string-ref text (modulo (+ from at) size)))
                         (- (option options 0 (+ from size)) from))))
    (define (string-xcopy! target at text . rest) (string-copy! target at (apply xsubstring text rest)))

    ;;; Each character in turn.

    (define (string-fold combine result text . range)
      (within (text range start end)
        (do ((at start (+ at 1)) (result result (combine (string-ref text at) result))) ((= at end) result))))
    (define (string-fold-right combine result text . range)
      (within (text range start end)
        (do ((at (- end 1) (- at 1)) (result result (combine (string-ref text at) result)))
            ((< at start) result))))

    ;; Gives JOIN the base, the characters with the latest first, and the final part.
    (define (unfold-with join stop? char-of successor seed options)
      (let next ((seed seed) (chars '()))
        (if (stop? seed)
            (join (option options 0 "") chars ((option options 1 (lambda (seed) "")) seed))
            (let ((char (char-of seed))) (next (successor seed) (cons char chars))))))
    (define (string-unfold stop? char-of successor seed . options)
      (unfold-with (lambda (base chars final) (string-append base (reverse-list->string chars) final))
                   stop? char-of successor seed options))
    (define (string-unfold-right stop? char-of successor seed . options)
      (unfold-with (lambda (base chars final) (string-append final (list->string chars) base))
                   stop? char-of successor seed options))

    (define (strings-of text more)
      (if (and (pair? more) (string? (car more))) (cons text more) (list (part text more))))
    (define (string-map change text . more) (apply map-strings change (strings-of text more)))
    (define (string-for-each visit text . more) (apply for-strings visit (strings-of text more)))
    (define (string-for-each-index visit text . range)
      (within (text range start end) (do ((at start (+ at 1))) ((= at end)) (visit at))))

    ;; The SRFI has had the criterion both first and second.
    (define (string-filter criterion text . range)
      (if (string? criterion)
          (apply string-filter text criterion range)
          (let ((test (test-of criterion)))
            (reverse-list->string
             (apply string-fold (lambda (char kept) (if (test char) (cons char kept) kept)) '() text range)))))
    (define (string-delete criterion text . range)
      (if (string? criterion)
          (apply string-delete text criterion range)
          (apply string-filter (opposite criterion) text range)))

    (define (string-upcase text . range) (upcase-whole (part text range)))
    (define (string-downcase text . range) (downcase-whole (part text range)))
    (define (string-titlecase text . range)
      (define (is-cased? char) (or (char-upper-case? char) (char-lower-case? char)))
      (let ((text (part text range)))
        (string-tabulate (lambda (at)
                           ((if (and (> at 0) (is-cased? (string-ref text (- at 1)))) char-downcase char-upcase)
                            (string-ref text at)))
                         (string-length text))))

    (define (in-place! change text range) (string-copy! text (option range 0 0) (change (part text range))))
    (define (string-map! change text . range) (in-place! (lambda (it) (map-strings change it)) text range))
    (define (string-upcase! text . range) (apply string-map! char-upcase text range))
    (define (string-downcase! text . range) (apply string-map! char-downcase text range))
    (define (string-titlecase! text . range) (in-place! string-titlecase text range))
    (define (string-reverse! text . range) (in-place! string-reverse text range))))
