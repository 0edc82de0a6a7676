;;; Identifiers, as transformers have them. src/scheme/macros/marshal.rs explains their marks.

;; A program's own identifiers come with their marks and keys for their bindings,
;; since at run time there is no expander to ask.
(define known-identifiers '())

(define (r6rs:identifier name origin . known)
  (let ((made (%identifier name (+ origin origin 1))))
    (when (and (pair? known) (not (assq made known-identifiers)))
      (set! known-identifiers (cons (cons made (car known)) known-identifiers)))
    made))

(define (mark-and-key identifier)
  (cond ((assq identifier known-identifiers) => cdr)
        (else (list 0 (%identifier-name identifier)))))

;; The expander's answer, or else whether the two agree in one part of what is known.
(define (compare-identifiers question part a b)
  (or (eq? a b)
      (if (null? known-identifiers)
          (%ask question (cons a b))
          (equal? (part (mark-and-key a)) (part (mark-and-key b))))))

(define (r6rs:identifier? form) (and (%identifier-name form) #t))

(define (r6rs:identifier->symbol name)
  (or (%identifier-name name) (%expected 'identifier->symbol "an identifier" name)))

(define (r6rs:construct-identifier neighbour name)
  (unless (identifier? neighbour) (%expected 'datum->syntax "an identifier" neighbour))
  (%identifier name (%identifier-mark neighbour)))

(define (r6rs:bound-identifier=? a b)
  (and (eq? (%identifier-name a) (%identifier-name b))
       (compare-identifiers 'same-mark? car a b)))

(define (r6rs:free-identifier=? a b) (compare-identifiers 'same? cadr a b))

(define (r6rs:make-variable-transformer procedure) (%opaque 'variable-transformer procedure))

;; The name of its file, and the counts of the characters before its start and its end.
(define (r6rs:syntax-place form) (%ask 'place form))
(define (r6rs:source-text name) (%ask 'source name))

(define (note-violation who message form part)
  (%ask 'violation
        (cons (if who (string-append (%culprit-text who) ": " message) message)
              (if part (list part form) (list form)))))

;;; Chez's transformers may return a procedure, which is given `lookup`. That leaves
;;; the engine with a question, and the expander comes back with the answer.

(define waiting-transformers '())

(define (%with-lookup transformer form)
  (let ((result (transformer form)))
    (if (procedure? result)
        (call-with-current-continuation
          (lambda (leave)
            (result (lambda (name . key)
                      (unless (r6rs:identifier? name) (%expected 'lookup "an identifier" name))
                      (call-with-current-continuation
                        (lambda (resume)
                          (set! waiting-transformers (cons resume waiting-transformers))
                          (leave (%opaque 'lookup (list->vector (cons name key))))))))))
        result)))

(define (%answer-lookup value)
  (let ((resume (car waiting-transformers)))
    (set! waiting-transformers (cdr waiting-transformers))
    (resume value)))

;; How a program can make the like of an object that a transformer has put into it, or #f.
(define (%recipe x)
  (cond ((r6rs:record-type-descriptor? x)
         (list 'r6rs:make-record-type-descriptor (r6rs:record-type-name x) (r6rs:record-type-parent x)
               (r6rs:record-type-uid x) (r6rs:record-type-sealed? x) (r6rs:record-type-opaque? x)
               (%own-fields x)))
        ((%opaque? x 'constructor-descriptor)
         (cons 'r6rs:make-record-constructor-descriptor (%opaque-contents x)))
        ((%type-of x)
         => (lambda (type)
              (let next ((count (length (%all-names type))) (fields '()))
                (if (= count 0)
                    (cons 'r6rs:record-constructor
                          (cons (r6rs:make-record-constructor-descriptor type #f #f) fields))
                    (next (- count 1) (cons (%slot x (- count 1)) fields))))))
        ((eof-object? x) '(r6rs:eof-object))
        (else #f)))
