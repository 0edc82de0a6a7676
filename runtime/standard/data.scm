;;; R7RS's procedures on numbers, lists, text and vectors, for the hosts that
;;; have none of their own that agrees. The built-in engine must be able to read
;;; the files in this folder that have no host's name: so no do, no case-lambda.

;; The optional argument at INDEX, or the default.
(define (argument-or default arguments index)
  (cond ((null? arguments) default)
        ((= index 0) (car arguments))
        (else (argument-or default (cdr arguments) (- index 1)))))

;; Calls RECEIVE with the start and the end that an optional RANGE gives.
(define (within-range range size receive)
  (let ((start (argument-or 0 range 0)) (end (argument-or size range 1)))
    (if (<= 0 start end size)
        (receive start end)
        (r7rs:error "the range is not within the length" start end size))))

;;; Numbers.

(define (r7rs:exact-integer? x) (and (integer? x) (exact? x)))

(define (r7rs:square z) (* z z))

(define (r7rs:floor-quotient n d) (quotient (- n (modulo n d)) d))

(define (r7rs:floor/ n d) (values (r7rs:floor-quotient n d) (modulo n d)))

(define (r7rs:truncate/ n d) (values (quotient n d) (remainder n d)))

(define (r7rs:exact-integer-sqrt n)
  (unless (and (r7rs:exact-integer? n) (>= n 0))
    (r7rs:error "exact-integer-sqrt: expected a natural number" n))
  (let improve ((root n))
    (if (> (* root root) n)
        (improve (quotient (+ root (quotient n root)) 2))
        (values root (- n (* root root))))))

(define (r7rs:log z . base)
  (if (null? base) (log z) (/ (log z) (log (car base)))))

;; An exponent gets a sign, and a decimal point before it. Chez has capital
;; digits, and marks the precision of very small numbers.
(define (r7rs:number->string z . radix)
  (define (mended chars pointed?)
    (cond ((or (null? chars) (eqv? (car chars) #\|)) '())
          ((and (eqv? (car chars) #\e) (= (argument-or 10 radix 0) 10))
           (append (if pointed? '() (list #\. #\0))
                   (if (char-numeric? (cadr chars)) (list #\e #\+) (list #\e))
                   (mended (cdr chars) #f)))
          (else
           (cons (char-downcase (car chars))
                 (mended (cdr chars) (or pointed? (eqv? (car chars) #\.)))))))
  (if (and (null? radix) (exact? z))
      (number->string z)
      (list->string (mended (string->list (apply number->string z radix))
                            #f))))

(define (r7rs:nan? z) (not (= z z)))

(define (r7rs:finite? z)
  (and (rational? (real-part z)) (rational? (imag-part z))))

(define (r7rs:infinite? z)
  (let ((endless? (lambda (x) (and (= x x) (not (rational? x))))))
    (or (endless? (real-part z)) (endless? (imag-part z)))))

(define (fold-bits combine start integers)
  (define (both a b)
    (if (and (<= -1 a 0) (<= -1 b 0))
        (- (combine (- a) (- b)))
        (+ (combine (modulo a 2) (modulo b 2))
           (* 2 (both (r7rs:floor-quotient a 2) (r7rs:floor-quotient b 2))))))
  (if (null? integers)
      start
      (fold-bits combine (both start (car integers)) (cdr integers))))

(define (r7rs:bitwise-and . integers) (fold-bits min -1 integers))

(define (r7rs:bitwise-ior . integers) (fold-bits max 0 integers))

(define (r7rs:bitwise-xor . integers)
  (fold-bits (lambda (a b) (abs (- a b))) 0 integers))

(define (r7rs:arithmetic-shift n count) (floor (* n (expt 2 count))))

;;; Equivalence.

(define (all-the-same? kind? items)
  (cond ((not (kind? (car items)))
         (r7rs:error "this is of the wrong type to compare" (car items)))
        ((null? (cdr items)) #t)
        (else (and (all-the-same? kind? (cdr items))
                   (eq? (car items) (cadr items))))))

(define (r7rs:boolean=? . booleans) (all-the-same? boolean? booleans))

(define (r7rs:symbol=? . symbols) (all-the-same? symbol? symbols))

;; A walk meets its trail's mark again only in a circle (Brent's method).
(define (trail-after trail node depth)
  (if (= depth (cdr trail)) (cons node (* 2 depth)) trail))

;; Once a circle is seen, each comparison that is under way is taken to hold.
(define (r7rs:equal? a b)
  (define assumed #f)
  (define (assume! a b trail)
    (when (and (not assumed) (eq? a (car trail)))
      (set! assumed (r7rs:make-eqv-table)))
    (and assumed
         (let ((partners (r7rs:table-ref assumed a '())))
           (or (pair? (memq b partners))
               (begin (r7rs:table-set! assumed a (cons b partners)) #f)))))
  (let same? ((a a) (b b) (trail (cons #f 1)) (depth 1))
    (cond ((eqv? a b) #t)
          ((and (pair? a) (pair? b))
           (or (assume! a b trail)
               (let ((trail (trail-after trail a depth)))
                 (and (same? (car a) (car b) trail (+ depth 1))
                      (same? (cdr a) (cdr b) trail (+ depth 1))))))
          ((and (vector? a) (vector? b))
           (or (assume! a b trail)
               (let ((trail (trail-after trail a depth)))
                 (and (= (vector-length a) (vector-length b))
                      (let next ((at 0))
                        (or (= at (vector-length a))
                            (and (same? (vector-ref a at)
                                        (vector-ref b at)
                                        trail
                                        (+ depth 1))
                                 (next (+ at 1)))))))))
          (else (and (or (string? a) (r7rs:bytevector? a)) (equal? a b))))))

;;; Lists.

(define (r7rs:make-list size . fill)
  (vector->list (make-vector size (argument-or #f fill 0))))

(define (r7rs:list-copy items)
  (if (pair? items) (cons (car items) (r7rs:list-copy (cdr items))) items))

(define (r7rs:list-set! items index x) (set-car! (list-tail items index) x))

(define (r7rs:member x items . same?)
  (let ((same? (argument-or r7rs:equal? same? 0)))
    (let next ((items items))
      (cond ((null? items) #f)
            ((same? x (car items)) items)
            (else (next (cdr items)))))))

(define (r7rs:assoc key entries . same?)
  (let ((same? (argument-or r7rs:equal? same? 0)))
    (let next ((entries entries))
      (cond ((null? entries) #f)
            ((same? key (caar entries)) (car entries))
            (else (next (cdr entries)))))))

;; These end with the shortest list.
(define (r7rs:map procedure items . more)
  (cond ((null? more)
         (let next ((a items))
           (if (null? a)
               a
               (let ((first (procedure (car a))))
                 (cons first (next (cdr a)))))))
        ((null? (cdr more))
         (let next ((a items) (b (car more)))
           (if (or (null? a) (null? b))
               '()
               (let ((first (procedure (car a) (car b))))
                 (cons first (next (cdr a) (cdr b)))))))
        (else
         (let next ((lists (cons items more)))
           (if (memq '() lists)
               '()
               (let ((first (apply procedure (map car lists))))
                 (cons first (next (map cdr lists)))))))))

(define (r7rs:for-each procedure items . more)
  (if (and (pair? more) (null? (cdr more)))
      (let next ((a items) (b (car more)))
        (unless (or (null? a) (null? b))
          (procedure (car a) (car b))
          (next (cdr a) (cdr b))))
      (let next ((lists (cons items more)))
        (unless (memq '() lists)
          (apply procedure (map car lists))
          (next (map cdr lists))))))

(define (r3rs:last-pair items)
  (if (pair? (cdr items)) (r3rs:last-pair (cdr items)) items))

;;; Vectors, strings and bytevectors, each through its own accessors.

(define (slice->list ref source size range)
  (within-range range size
    (lambda (start end)
      (let next ((end end) (items '()))
        (if (= end start)
            items
            (next (- end 1) (cons (ref source (- end 1)) items)))))))

(define (fill-slice! put! target size fill range)
  (within-range range size
    (lambda (start end)
      (let next ((at start))
        (when (< at end) (put! target at fill) (next (+ at 1)))))))

;; It goes in the direction that is safe if the two overlap.
(define (copy-slice! size ref put! target at source range)
  (within-range range (size source)
    (lambda (start end)
      (unless (<= 0 at (- (size target) (- end start)))
        (r7rs:error "there is no room for the copy at" at))
      (let ((step (if (< start at) -1 1)))
        (let next ((from (if (< start at) (- end 1) start)))
          (when (and (<= start from) (< from end))
            (put! target (+ at (- from start)) (ref source from))
            (next (+ from step))))))))

(define (join-slices size make copy! sources)
  (let ((whole (make (apply + (map size sources)) 0)))
    (let next ((sources sources) (at 0))
      (cond ((null? sources) whole)
            (else (copy! whole at (car sources))
                  (next (cdr sources) (+ at (size (car sources)))))))))

(define (r7rs:vector->list source . range)
  (slice->list vector-ref source (vector-length source) range))

(define (r7rs:vector-fill! target fill . range)
  (fill-slice! vector-set! target (vector-length target) fill range))

(define (r7rs:vector-copy! target at source . range)
  (copy-slice! vector-length vector-ref vector-set! target at source range))

(define (r7rs:vector-copy source . range)
  (within-range range (vector-length source)
    (lambda (start end)
      (let ((copy (make-vector (- end start) #f)))
        (r7rs:vector-copy! copy 0 source start end)
        copy))))

(define (r7rs:vector-append . vectors)
  (join-slices vector-length make-vector r7rs:vector-copy! vectors))

;; The results wait on the stack, so a second return changes no earlier
;; vector.
(define (r7rs:vector-map procedure source . more)
  (if (null? more)
      (let next ((at 0))
        (if (= at (vector-length source))
            (make-vector at #f)
            (let* ((item (procedure (vector-ref source at)))
                   (result (next (+ at 1))))
              (vector-set! result at item)
              result)))
      (list->vector (apply r7rs:map procedure
                           (map vector->list (cons source more))))))

(define (r7rs:vector-for-each procedure . vectors)
  (let ((size (apply min (map vector-length vectors))))
    (let next ((at 0))
      (when (< at size)
        (if (null? (cdr vectors))
            (procedure (vector-ref (car vectors) at))
            (apply procedure
                   (map (lambda (each) (vector-ref each at)) vectors)))
        (next (+ at 1))))))

(define (r7rs:string-copy text . range)
  (within-range range (string-length text)
    (lambda (start end) (string-append (substring text start end) ""))))

(define (r7rs:string->list text . range)
  (string->list (apply r7rs:string-copy text range)))

(define (r7rs:string->vector text . range)
  (list->vector (apply r7rs:string->list text range)))

(define (r7rs:vector->string chars . range)
  (list->string (apply r7rs:vector->list chars range)))

(define (r7rs:string-fill! target fill . range)
  (fill-slice! string-set! target (string-length target) fill range))

(define (r7rs:string-copy! target at source . range)
  (copy-slice! string-length string-ref string-set! target at source range))

(define (reversed->string chars) (list->string (reverse chars)))

(define (r7rs:string-map procedure . strings)
  (list->string (apply r7rs:map procedure (map string->list strings))))

(define (r7rs:string-for-each procedure . strings)
  (if (null? (cdr strings))
      (let next ((at 0))
        (when (< at (string-length (car strings)))
          (procedure (string-ref (car strings) at))
          (next (+ at 1))))
      (apply r7rs:for-each procedure (map string->list strings))))

(define (r7rs:bytevector-copy! target at source . range)
  (copy-slice! r7rs:bytevector-length r7rs:bytevector-u8-ref
               r7rs:bytevector-u8-set! target at source range))

(define (r7rs:bytevector-copy octets . range)
  (within-range range (r7rs:bytevector-length octets)
    (lambda (start end)
      (let ((copy (r7rs:make-bytevector (- end start) 0)))
        (r7rs:bytevector-copy! copy 0 octets start end)
        copy))))

(define (r7rs:bytevector-append . all)
  (join-slices r7rs:bytevector-length r7rs:make-bytevector
               r7rs:bytevector-copy! all))

(define (r7rs:string->utf8 text . range)
  (encode-utf-8 (if (null? range) text (apply r7rs:string-copy text range))))

(define (r7rs:utf8->string octets . range)
  (decode-utf-8 (if (null? range)
                    octets
                    (apply r7rs:bytevector-copy octets range))))

;;; Characters.

;; Unicode's decimal digits come in runs of ten, which start at these codes.
(define zero-digits
  '(48 1632 1776 1984 2406 2534 2662 2790 2918 3046 3174 3302 3430 3558 3664
    3792 3872 4160 4240 6112 6160 6470 6608 6784 6800 6992 7088 7232 7248
    42528 43216 43264 43472 43504 43600 44016 65296 66720 68912 69734 69872
    69942 70096 70384 70736 70864 71248 71360 71472 71904 72016 72784 73040
    73120 92768 92864 93008 120782 120792 120802 120812 120822 123200 123632
    125264 130032))

(define (r7rs:digit-value char)
  (let ((code (char->integer char)))
    (let next ((zeros zero-digits))
      (cond ((or (null? zeros) (< code (car zeros))) #f)
            ((< code (+ (car zeros) 10)) (- code (car zeros)))
            (else (next (cdr zeros)))))))

(define (r7rs:char-numeric? char) (and (r7rs:digit-value char) #t))

;; Turkish has two more letters i, which fold to no other.
(define (r7rs:char-foldcase char)
  (if (<= 304 (char->integer char) 305)
      char
      (char-downcase (char-upcase char))))

(define (r7rs:string-foldcase text)
  (let ((port (r7rs:open-output-string)))
    (r7rs:string-for-each
     (lambda (char)
       (if (or (< (char->integer char) 128) (= (char->integer char) 305))
           (write-char char port)
           (r7rs:string-for-each (lambda (upper)
                                   (write-char (char-downcase upper) port))
                                 (r7rs:string-upcase (string char)))))
     (r7rs:string-downcase text))
    (r7rs:get-output-string port)))

(define (r7rs:string-ci=? . all)
  (apply string=? (map r7rs:string-foldcase all)))
(define (r7rs:string-ci<? . all)
  (apply string<? (map r7rs:string-foldcase all)))
(define (r7rs:string-ci>? . all)
  (apply string>? (map r7rs:string-foldcase all)))
(define (r7rs:string-ci<=? . all)
  (apply string<=? (map r7rs:string-foldcase all)))
(define (r7rs:string-ci>=? . all)
  (apply string>=? (map r7rs:string-foldcase all)))

(define (r7rs:vector-sort less? items)
  (list->vector (r7rs:list-sort less? (vector->list items))))

(define (r7rs:list-sort less? items)
  (define (merge a b done)
    (cond ((and (pair? a) (pair? b))
           (if (less? (car b) (car a))
               (merge a (cdr b) (cons (car b) done))
               (merge (cdr a) b (cons (car a) done))))
          (else
           (let onto ((done done) (rest (if (null? a) b a)))
             (if (null? done)
                 rest
                 (onto (cdr done) (cons (car done) rest)))))))
  (let sorted ((items items) (size (length items)))
    (cond ((= size 0) '())
          ((= size 1) (list (car items)))
          (else
           (let ((half (quotient size 2)))
             (merge (sorted items half)
                    (sorted (list-tail items half) (- size half))
                    '()))))))
