;;; What R6RS's syntax needs on every host. No macro is expanded there, so an
;;; identifier is its name, its mark, a key for its binding, and perhaps its place.

(define identifier-kind (record-kind 'syntax '(name mark key place)))
(define make-identifier (record-maker identifier-kind '(name mark key place)))
(define r6rs:identifier? (record-tester identifier-kind))
(define r6rs:identifier->symbol (record-getter identifier-kind 'name))
(define identifier-mark (record-getter identifier-kind 'mark))
(define identifier-key (record-getter identifier-kind 'key))

(define (r6rs:identifier name origin . known)
  (if (null? known)
      (make-identifier name origin name #f)
      (make-identifier name (caar known) (cadar known)
                       (and (pair? (cddar known)) (cddar known)))))

(define identifier-place (record-getter identifier-kind 'place))
(define (r6rs:syntax-place form)
  (and (r6rs:identifier? form) (identifier-place form)))
(define (r6rs:source-text name) #f)

(define (r6rs:construct-identifier neighbour name)
  (if (eq? name (r6rs:identifier->symbol neighbour))
      neighbour
      (make-identifier name (identifier-mark neighbour) name #f)))

(define (r6rs:free-identifier=? a b)
  (equal? (identifier-key a) (identifier-key b)))

(define (r6rs:bound-identifier=? a b)
  (and (eq? (r6rs:identifier->symbol a) (r6rs:identifier->symbol b))
       (eqv? (identifier-mark a) (identifier-mark b))))

(define (r6rs:make-variable-transformer procedure) procedure)

(define (note-violation who message form part) #f)

(define (r6rs:make-file-options symbols)
  ((r6rs:enum-set-constructor (rnrs:file-options)) symbols))
