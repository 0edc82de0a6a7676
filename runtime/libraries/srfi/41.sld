;;; SRFI 41: streams.
(define-library (srfi 41)
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda define-stream list->stream port->stream stream stream->list
          stream-append stream-concat stream-constant stream-drop stream-drop-while
          stream-filter stream-fold stream-for-each stream-from stream-iterate stream-length
          stream-let stream-map stream-match stream-of stream-range stream-ref stream-reverse
          stream-scan stream-take stream-take-while stream-unfold stream-unfolds stream-zip)
  (import (scheme base) (scheme lazy))
  (begin
    ;; The promise is of #f for no items, or of a pair of the first one's promise and the rest.
    (define-record-type <stream> (stream-from-promise promise) stream? (promise promise-of))

    (define-syntax lazily
      (syntax-rules () ((_ body ...) (stream-from-promise (delay-force (promise-of (let () body ...)))))))
    (define-syntax stream-cons
      (syntax-rules ()
        ((_ first rest) (stream-from-promise (make-promise (cons (delay first) (lazily rest)))))))
    (define-syntax stream-lambda
      (syntax-rules () ((_ formals body ...) (lambda formals (lazily body ...)))))
    (define-syntax define-stream
      (syntax-rules () ((_ (name . formals) body ...) (define (name . formals) (lazily body ...)))))
    (define-syntax stream-let
      (syntax-rules () ((_ name bindings body ...) (let name bindings (lazily body ...)))))
    (define-syntax stream
      (syntax-rules () ((_) stream-null) ((_ first rest ...) (stream-cons first (stream rest ...)))))

    (define stream-null (stream-from-promise (make-promise #f)))
    (define (stream-pair? x) (and (stream? x) (pair? (force (promise-of x)))))
    (define (stream-null? x) (and (stream? x) (not (force (promise-of x)))))
    (define (pair-of items) (or (force (promise-of items)) (error "the stream is empty")))
    (define (stream-car items) (force (car (pair-of items))))
    (define (stream-cdr items) (cdr (pair-of items)))

    ;; Each procedure looks at its arguments when it is called, and not when its result is used.
    (define (check who fits? . all)
      (for-each (lambda (x) (unless (fits? x) (error (string-append who ": this argument is wrong:") x)))
                all))
    (define (count? x) (and (integer? x) (>= x 0)))
    (define (check-each who procedure streams)
      (check who procedure? procedure)
      (check who pair? streams)
      (apply check who stream? streams))
    (define (all-go-on? streams)
      (or (null? streams) (and (stream-pair? (car streams)) (all-go-on? (cdr streams)))))

    (define (stream-unfold item-of goes-on? successor seed)
      (check "stream-unfold" procedure? item-of goes-on? successor)
      (stream-let next ((seed seed))
        (if (goes-on? seed) (stream-cons (item-of seed) (next (successor seed))) stream-null)))

    (define (list->stream items) (check "list->stream" list? items) (stream-unfold car pair? cdr items))
    (define (port->stream . port)
      (let ((in (if (null? port) (current-input-port) (car port))))
        (check "port->stream" input-port? in)
        (stream-let next ()
          (let ((char (read-char in))) (if (eof-object? char) stream-null (stream-cons char (next)))))))
    (define (stream->list first . more)
      (reverse (stream-fold (lambda (items item) (cons item items))
                            '()
                            (if (null? more) first (stream-take first (car more))))))

    (define (stream-append . streams)
      (apply check "stream-append" stream? streams)
      (stream-let next ((streams streams))
        (cond ((null? streams) stream-null)
              ((null? (cdr streams)) (car streams))
              ((stream-null? (car streams)) (next (cdr streams)))
              (else (stream-cons (stream-car (car streams))
                                 (next (cons (stream-cdr (car streams)) (cdr streams))))))))
    (define (stream-concat streams)
      (check "stream-concat" stream? streams)
      (stream-let next ((items stream-null) (streams streams))
        (cond ((not (stream-null? items)) (stream-cons (stream-car items) (next (stream-cdr items) streams)))
              ((stream-null? streams) stream-null)
              (else (next (stream-car streams) (stream-cdr streams))))))

    (define (stream-constant . items)
      (stream-unfold car pair? (lambda (rest) (if (null? (cdr rest)) items (cdr rest))) items))
    (define (stream-iterate successor first) (stream-unfold values (lambda (seed) #t) successor first))
    (define (stream-from first . step)
      (apply check "stream-from" number? first step)
      (stream-iterate (lambda (n) (+ n (if (null? step) 1 (car step)))) first))
    (define (stream-range first past . step)
      (apply check "stream-range" number? first past step)
      (let ((step (cond ((pair? step) (car step)) ((< first past) 1) (else -1))))
        (stream-unfold values (lambda (n) (if (> step 0) (< n past) (> n past))) (lambda (n) (+ n step)) first)))

    (define (stream-take count items)
      (check "stream-take" count? count)
      (check "stream-take" stream? items)
      (stream-let next ((count count) (items items))
        (if (or (zero? count) (stream-null? items))
            stream-null
            (stream-cons (stream-car items) (next (- count 1) (stream-cdr items))))))
    (define (stream-drop count items)
      (check "stream-drop" count? count)
      (check "stream-drop" stream? items)
      (stream-let next ((count count) (items items))
        (if (or (zero? count) (stream-null? items)) items (next (- count 1) (stream-cdr items)))))
    (define (stream-take-while keep? items)
      (check-each "stream-take-while" keep? (list items))
      (stream-unfold stream-car (lambda (rest) (and (stream-pair? rest) (keep? (stream-car rest)))) stream-cdr items))
    (define (stream-drop-while drop? items)
      (check-each "stream-drop-while" drop? (list items))
      (stream-let next ((items items))
        (if (and (stream-pair? items) (drop? (stream-car items))) (next (stream-cdr items)) items)))
    (define (stream-filter keep? items)
      (check-each "stream-filter" keep? (list items))
      (stream-let next ((items items))
        (cond ((stream-null? items) stream-null)
              ((keep? (stream-car items)) (stream-cons (stream-car items) (next (stream-cdr items))))
              (else (next (stream-cdr items))))))

    (define (stream-fold combine result items)
      (check-each "stream-fold" combine (list items))
      (do ((items items (stream-cdr items)) (result result (combine result (stream-car items))))
          ((stream-null? items) result)))
    (define (stream-scan combine start items)
      (check-each "stream-scan" combine (list items))
      (stream-let next ((result start) (items items))
        (stream-cons result
                     (if (stream-null? items)
                         stream-null
                         (next (combine result (stream-car items)) (stream-cdr items))))))
    ;; Neither this nor stream-reverse forces an element.
    (define (stream-length items)
      (check "stream-length" stream? items)
      (do ((items items (stream-cdr items)) (count 0 (+ count 1))) ((stream-null? items) count)))
    (define (stream-ref items index) (stream-car (stream-drop index items)))
    (define (stream-reverse items)
      (check "stream-reverse" stream? items)
      (stream-let next ((items items) (reversed stream-null))
        (if (stream-null? items)
            reversed
            (next (stream-cdr items) (stream-cons (stream-car items) reversed)))))

    (define (stream-map change . streams)
      (check-each "stream-map" change streams)
      (stream-unfold (lambda (streams) (apply change (map stream-car streams)))
                     all-go-on?
                     (lambda (streams) (map stream-cdr streams))
                     streams))
    (define (stream-zip . streams) (apply stream-map list streams))
    (define (stream-for-each visit . streams)
      (check-each "stream-for-each" visit streams)
      (do ((streams streams (map stream-cdr streams))) ((not (all-go-on? streams)))
        (apply visit (map stream-car streams))))

    ;; A step gives a new seed, and for each stream a list of an item, #f for none yet, or () to end it.
    (define (stream-unfolds step seed)
      (check "stream-unfolds" procedure? step)
      (let ((rows (stream-let next ((seed seed))
                    (let-values (((seed . results) (step seed))) (stream-cons results (next seed))))))
        (define (column at)
          (stream-let next ((rows rows))
            (let ((result (list-ref (stream-car rows) at)))
              (cond ((pair? result) (stream-append (list->stream result) (next (stream-cdr rows))))
                    (result stream-null)
                    (else (next (stream-cdr rows)))))))
        (do ((at (- (length (stream-car rows)) 1) (- at 1)) (columns '() (cons (column at) columns)))
            ((< at 0) (apply values columns)))))

    (define-syntax stream-of
      (syntax-rules (in is)
        ((_ item) (stream item))
        ((_ item (name in items) clause ...)
         (stream-concat (stream-map (lambda (name) (stream-of item clause ...)) items)))
        ((_ item (name is value) clause ...) (let ((name value)) (stream-of item clause ...)))
        ((_ item test clause ...) (if test (stream-of item clause ...) stream-null))))

    (define-syntax stream-match
      (syntax-rules ()
        ((_ subject clause ...)
         (let ((items subject))
           (check "stream-match" stream? items)
           ((or (try-clause items . clause) ... (error "stream-match: no pattern fits")))))))

    ;; Gives a thunk of the result, or #f.
    (define-syntax try-clause
      (syntax-rules ()
        ((_ items pattern result) (try-clause items pattern #t result))
        ((_ items () test result) (and (stream-null? items) test (lambda () result)))
        ((_ items (first . rest) test result)
         (and (stream-pair? items)
              (let ((after (stream-cdr items)))
                (unless-ignored first (stream-car items) (try-clause after rest test result)))))
        ((_ items name test result) (unless-ignored name items (and test (lambda () result))))))

    (define-syntax unless-ignored
      (syntax-rules (_)
        ((bind _ value body) body)
        ((bind name value body) (let ((name value)) body))))))
