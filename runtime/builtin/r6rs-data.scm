;;; R6RS's lists, tables, enumerations, text and string ports.

(define (r6rs:memp fits? items)
  (and (not (null? items)) (if (fits? (car items)) items (r6rs:memp fits? (cdr items)))))

(define (r6rs:find fits? items) (let ((rest (r6rs:memp fits? items))) (and rest (car rest))))

(define (r6rs:assp fits? entries) (r6rs:find (lambda (entry) (fits? (car entry))) entries))

(define (r6rs:filter fits? items)
  (reverse (r6rs:fold-left (lambda (kept x) (if (fits? x) (cons x kept) kept)) '() items)))

(define (r6rs:partition fits? items)
  (let next ((items items) (in '()) (out '()))
    (cond ((null? items) (values (reverse in) (reverse out)))
          ((fits? (car items)) (next (cdr items) (cons (car items) in) out))
          (else (next (cdr items) in (cons (car items) out))))))

(define (r6rs:remp fits? items) (r6rs:filter (lambda (x) (not (fits? x))) items))
(define (r6rs:remove x items) (r6rs:remp (lambda (item) (equal? x item)) items))
(define (r6rs:remv x items) (r6rs:remp (lambda (item) (eqv? x item)) items))
(define r6rs:remq r6rs:remv)

(define (r6rs:cons* first . rest) (if (null? rest) first (cons first (%apply r6rs:cons* rest))))

(define (r6rs:fold-left combine start items . others)
  (cond ((pair? others)
         (r6rs:fold-left (lambda (sum row) (%apply combine (cons sum row)))
                         start (apply map list items others)))
        (else (let next ((sum start) (items items))
                (if (null? items) sum (next (combine sum (car items)) (cdr items)))))))

(define (r6rs:fold-right combine start . lists)
  (r6rs:fold-left (lambda (sum row) (%apply combine (append row (list sum))))
                  start (reverse (apply map list lists))))

;; The last test is a tail call.
(define (%quantify test lists empty goes-on?)
  (let next ((lists lists))
    (cond ((null? (car lists)) empty)
          ((null? (cdar lists)) (%apply test (map car lists)))
          (else (let ((outcome (%apply test (map car lists))))
                  (if (goes-on? outcome) (next (map cdr lists)) outcome))))))

(define (r6rs:for-all test . lists) (%quantify test lists #t values))
(define (r6rs:exists test . lists) (%quantify test lists #f not))

(define (r6rs:vector-sort! less? items) (r7rs:vector-copy! items 0 (r7rs:vector-sort less? items)))

;;; A hashtable keeps, under each key's hash, a list of entries. One that compares
;;; by `eqv?` has no hash of its own, and uses the key.

(define %table-kind (record-kind 'hashtable '(hash same? mutable? entries size)))
(define %make-table (record-maker %table-kind '(hash same? mutable? entries size)))
(define r6rs:hashtable? (record-tester %table-kind))
(define r6rs:hashtable-hash-function (record-getter %table-kind 'hash))
(define r6rs:hashtable-equivalence-function (record-getter %table-kind 'same?))
(define r6rs:hashtable-mutable? (record-getter %table-kind 'mutable?))
(define %set-mutable! (record-setter %table-kind 'mutable?))
(define %buckets (record-getter %table-kind 'entries))
(define %set-buckets! (record-setter %table-kind 'entries))
(define r6rs:hashtable-size (record-getter %table-kind 'size))
(define %set-size! (record-setter %table-kind 'size))

(define (r6rs:make-hashtable hash same? . size) (%make-table hash same? #t (r7rs:make-eqv-table) 0))
(define (r6rs:make-eq-hashtable . size) (r6rs:make-hashtable #f eq?))
(define (r6rs:make-eqv-hashtable . size) (r6rs:make-hashtable #f eqv?))

(define (%hash-in table key) ((or (r6rs:hashtable-hash-function table) values) key))

(define (%entry-in table key)
  (r7rs:assoc key (r7rs:table-ref (%buckets table) (%hash-in table key) '())
              (r6rs:hashtable-equivalence-function table)))

(define (%require-mutable table)
  (unless (r6rs:hashtable-mutable? table) (r6rs:assertion-violation #f "the hashtable is immutable")))

(define (%change-bucket! table key growth change)
  (let* ((hash (%hash-in table key)) (entries (change (r7rs:table-ref (%buckets table) hash '()))))
    (if (null? entries)
        (r7rs:table-delete! (%buckets table) hash)
        (r7rs:table-set! (%buckets table) hash entries))
    (%set-size! table (+ (r6rs:hashtable-size table) growth))))

(define (r6rs:hashtable-ref table key default)
  (let ((entry (%entry-in table key))) (if entry (cdr entry) default)))

(define (r6rs:hashtable-contains? table key) (and (%entry-in table key) #t))

(define (r6rs:hashtable-set! table key value)
  (%require-mutable table)
  (let ((entry (%entry-in table key)))
    (if entry
        (set-cdr! entry value)
        (%change-bucket! table key 1 (lambda (entries) (cons (cons key value) entries))))))

;; The pair in which the table keeps the key and its value, for Chez's `hashtable-cell`.
(define (r6rs:hashtable-entry table key) (%entry-in table key))

(define (r6rs:hashtable-delete! table key)
  (%require-mutable table)
  (let ((entry (%entry-in table key)))
    (when entry (%change-bucket! table key -1 (lambda (entries) (r6rs:remq entry entries))))))

(define (r6rs:hashtable-update! table key change default)
  (r6rs:hashtable-set! table key (change (r6rs:hashtable-ref table key default))))

(define (r6rs:hashtable-clear! table . size)
  (%require-mutable table)
  (%set-buckets! table (r7rs:make-eqv-table))
  (%set-size! table 0))

(define (%entries-of table)
  (r6rs:fold-left (lambda (all bucket) (append (cdr bucket) all)) '() (r7rs:table->alist (%buckets table))))

(define (r6rs:hashtable-keys table) (list->vector (map car (%entries-of table))))

(define (r6rs:hashtable-entries table)
  (values (r6rs:hashtable-keys table) (list->vector (map cdr (%entries-of table)))))

(define (r6rs:hashtable-copy table . mutable?)
  (let ((copy (r6rs:make-hashtable (r6rs:hashtable-hash-function table)
                                   (r6rs:hashtable-equivalence-function table))))
    (for-each (lambda (entry) (r6rs:hashtable-set! copy (car entry) (cdr entry))) (%entries-of table))
    (%set-mutable! copy (and (pair? mutable?) (car mutable?) #t))
    copy))

(define r6rs:equal-hash r7rs:content-hash)
(define r6rs:string-hash r7rs:content-hash)
(define r6rs:symbol-hash r7rs:content-hash)
(define (r6rs:string-ci-hash text) (r7rs:content-hash (r7rs:string-foldcase text)))

;;; An enumeration set is its universe and its members, both in the universe's order.

(define %set-kind (record-kind 'enum-set '(universe members)))
(define %make-set (record-maker %set-kind '(universe members)))
(define %universe (record-getter %set-kind 'universe))
(define r6rs:enum-set->list (record-getter %set-kind 'members))

(define (%subset set belongs?) (%make-set (%universe set) (r6rs:filter belongs? (%universe set))))

(define (r6rs:make-enumeration symbols)
  (let ((all (reverse (r6rs:fold-left (lambda (all x) (if (memq x all) all (cons x all))) '() symbols))))
    (%make-set all all)))

(define (r6rs:enum-set-universe set) (%subset set values))

(define (r6rs:enum-set-indexer set)
  (lambda (symbol)
    (let ((rest (memq symbol (%universe set)))) (and rest (- (length (%universe set)) (length rest))))))

(define (r6rs:enum-set-constructor set)
  (lambda (symbols)
    (unless (%within? symbols (%universe set))
      (r6rs:assertion-violation #f "these are not all in the enumeration" symbols))
    (%subset set (lambda (x) (memq x symbols)))))

(define (%within? some all) (r6rs:for-all (lambda (x) (and (memq x all) #t)) some))

(define (r6rs:enum-set-member? symbol set) (and (memq symbol (r6rs:enum-set->list set)) #t))

(define (r6rs:enum-set-subset? a b)
  (and (%within? (%universe a) (%universe b)) (%within? (r6rs:enum-set->list a) (r6rs:enum-set->list b))))

(define (r6rs:enum-set=? a b) (and (r6rs:enum-set-subset? a b) (r6rs:enum-set-subset? b a)))

(define (r6rs:enum-set-union a b)
  (%subset a (lambda (x) (or (r6rs:enum-set-member? x a) (r6rs:enum-set-member? x b)))))

(define (r6rs:enum-set-intersection a b)
  (%subset a (lambda (x) (and (r6rs:enum-set-member? x a) (r6rs:enum-set-member? x b)))))

(define (r6rs:enum-set-complement set) (%subset set (lambda (x) (not (r6rs:enum-set-member? x set)))))

(define (r6rs:enum-set-difference a b) (r6rs:enum-set-intersection a (r6rs:enum-set-complement b)))

(define (r6rs:enum-set-projection a b) (%subset b (lambda (x) (r6rs:enum-set-member? x a))))

;;; Text.

(define (r6rs:char-title-case? char) (eq? (r6rs:char-general-category char) 'Lt))

;; Unicode has four letters that are digraphs, each with a third case between the two.
(define (r6rs:char-titlecase char)
  (let ((code (char->integer char)))
    (cond ((<= #x1C4 code #x1CC) (integer->char (+ #x1C5 (* 3 (quotient (- code #x1C4) 3)))))
          ((<= #x1F1 code #x1F3) (integer->char #x1F2))
          (else (char-upcase char)))))

(define (r6rs:string-titlecase text)
  (let ((in-word? #f))
    (r7rs:string-map (lambda (char)
                       (let ((starts? (not in-word?)))
                         (set! in-word? (or (char-alphabetic? char) (and in-word? (or (char-numeric? char) (eqv? char #\')))))
                         (if starts? (r6rs:char-titlecase char) char)))
                     (r7rs:string-downcase text))))

(define (r6rs:char-general-category char) (%general-category char))
(define (r6rs:string-normalize-nfc text) (%normalize text #t #f))
(define (r6rs:string-normalize-nfd text) (%normalize text #f #f))
(define (r6rs:string-normalize-nfkc text) (%normalize text #t #t))
(define (r6rs:string-normalize-nfkd text) (%normalize text #f #t))

;;; Ports.

(define (r6rs:open-string-input-port text) (r7rs:open-input-string text))

(define (r6rs:open-string-output-port)
  (let ((port (r7rs:open-output-string)) (taken 0))
    (values port
            (lambda ()
              (let ((text (r7rs:string-copy (r7rs:get-output-string port) taken)))
                (set! taken (+ taken (string-length text)))
                text)))))

(define (r6rs:call-with-string-output-port receiver)
  (let ((port (r7rs:open-output-string))) (receiver port) (r7rs:get-output-string port)))

(define (r6rs:port-position port)
  (or (%port-position port) (%expected 'port-position "a port in memory" port)))

(define (r6rs:get-char port) (read-char port))
(define (r6rs:lookahead-char port) (peek-char port))
(define (r6rs:port-eof? port) (eof-object? (peek-char port)))
(define (r6rs:get-line port) (r7rs:read-line port))
(define (r6rs:get-datum port) (r7rs:read port))
(define (r6rs:get-string-n port count) (r7rs:read-string count port))
(define (r6rs:get-string-all port) (r7rs:read-string (r6rs:greatest-fixnum) port))
(define (r6rs:put-char port char) (write-char char port))
(define (r6rs:put-datum port datum) (r6rs:write datum port))

(define (r6rs:put-string port text . range)
  (let ((start (argument-or 0 range 0)))
    (r7rs:write-string text port start (+ start (argument-or (- (string-length text) start) range 1)))))
