;;; `syntax-case`, on every host and for transformers. A syntax object is plain data
;;; with identifiers in the place of its symbols.

;; Gives a vector with the match of each of COUNT variables, or #f. In a
;; pattern, #t takes anything, a number is a variable, and a vector says what
;; else is wanted.
(define (r6rs:match-syntax form pattern count . literals)
  (define matches (make-vector count #f))
  (define (match? form pattern)
    (cond ((pair? pattern)
           (and (pair? form)
                (match? (car form) (car pattern))
                (match? (cdr form) (cdr pattern))))
          ((number? pattern) (vector-set! matches pattern form) #t)
          ((null? pattern) (null? form))
          ((eq? pattern #t))
          (else
           (let ((part (vector-ref pattern 1)))
             (case (vector-ref pattern 0)
               ((each) (match-each? form part pattern))
               ((literal)
                (and (r6rs:identifier? form)
                     (r6rs:free-identifier=? form (list-ref literals part))))
               ((atom) (equal? form part))
               (else
                (and (vector? form) (match? (vector->list form) part))))))))
  ;; #(each ITEM REST FIRST-VARIABLE END-VARIABLE LENGTH-OF-REST)
  (define (match-each? form item pattern)
    (let ((first (vector-ref pattern 3)) (end (vector-ref pattern 4)))
      (let next ((form form)
                 (left (let tally ((rest form) (pairs 0))
                         (if (pair? rest)
                             (tally (cdr rest) (+ pairs 1))
                             (- pairs (vector-ref pattern 5)))))
                 (columns (make-vector (- end first) '())))
        (define (each-variable act)
          (let from ((at first))
            (when (< at end) (act at (- at first)) (from (+ at 1)))))
        (cond ((> left 0)
               (and (match? (car form) item)
                    (begin
                      (each-variable
                       (lambda (at column)
                         (vector-set! columns column
                                      (cons (vector-ref matches at)
                                            (vector-ref columns column)))))
                      (next (cdr form) (- left 1) columns))))
              (else
               (each-variable
                (lambda (at column)
                  (vector-set! matches at
                               (reverse (vector-ref columns column)))))
               (match? form (vector-ref pattern 2)))))))
  (let ((is-match (match? form pattern)))
    (and is-match matches)))

(define (r6rs:no-pattern-matches form)
  (r6rs:syntax-violation #f "no pattern matches this form" form))

(define (r6rs:map-syntax build series . others)
  (for-each
    (lambda (other)
      (unless (= (length other) (length series))
        (r6rs:syntax-violation
          #f
          "variables that repeat together stand for different numbers of forms"
          other)))
    others)
  (apply map build series others))

(define (map-leaves change form)
  (cond ((pair? form)
         (cons (map-leaves change (car form)) (map-leaves change (cdr form))))
        ((vector? form)
         (list->vector (map-leaves change (vector->list form))))
        (else (change form))))

(define (r6rs:syntax->datum form)
  (map-leaves (lambda (leaf)
                (if (r6rs:identifier? leaf)
                    (r6rs:identifier->symbol leaf)
                    leaf))
              form))

(define (r6rs:datum->syntax neighbour datum)
  (map-leaves (lambda (leaf)
                (if (symbol? leaf)
                    (r6rs:construct-identifier neighbour leaf)
                    leaf))
              datum))

(define temporaries-made (vector 0))

(define (r6rs:generate-identifier . name)
  (vector-set! temporaries-made 0 (+ (vector-ref temporaries-made 0) 1))
  (r6rs:identifier
   (string->symbol (string-append (if (null? name)
                                      "t"
                                      (symbol->string (car name)))
                                  (number->string (vector-ref temporaries-made
                                                              0))))
   0))

(define (r6rs:generate-temporaries forms)
  (map (lambda (form) (r6rs:generate-identifier)) forms))

(define (syntax-culprit who form)
  (cond (who)
        ((r6rs:identifier? form) (r6rs:identifier->symbol form))
        (else
         (and (pair? form)
              (r6rs:identifier? (car form))
              (r6rs:identifier->symbol (car form))))))

(define (r6rs:syntax-violation who message form . part)
  (let ((who (syntax-culprit who form)) (part (and (pair? part) (car part))))
    (note-violation who message form part)
    (r6rs:raise (r6rs:condition (if who
                                    (r6rs:make-who-condition who)
                                    (r6rs:condition))
                                (r6rs:make-message-condition message)
                                (r6rs:make-syntax-violation form part)))))

(define (r6rs:unwrap-syntax form) form)

(define (r6rs:preidentifier? form)
  (or (symbol? form) (r6rs:identifier? form)))

(define (r6rs:unwrap-presyntax form) form)

(define (r6rs:presyntax->datum form) (r6rs:syntax->datum form))
