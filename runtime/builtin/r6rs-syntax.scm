;;; Identifiers, as transformers have them. src/scheme/macros/marshal.rs explains their marks.

(define (r6rs:identifier name origin) (%identifier name (+ origin origin 1)))

(define (r6rs:identifier? form) (and (%identifier-name form) #t))

(define (r6rs:identifier->symbol name)
  (or (%identifier-name name) (%expected 'identifier->symbol "an identifier" name)))

(define (r6rs:construct-identifier neighbour name)
  (unless (identifier? neighbour) (%expected 'datum->syntax "an identifier" neighbour))
  (%identifier name (%identifier-mark neighbour)))

(define (r6rs:bound-identifier=? a b) (eq? a b))

(define (r6rs:free-identifier=? a b) (or (eq? a b) (%ask 'same? (cons a b))))

(define (r6rs:make-variable-transformer procedure) (%opaque 'variable-transformer procedure))

(define (note-violation who message form part)
  (%ask 'violation
        (cons (if who (string-append (%culprit-text who) ": " message) message)
              (if part (list part form) (list form)))))
