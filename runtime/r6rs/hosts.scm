;;; What R6RS's syntax needs on every host. No macro is expanded there, so an
;;; identifier is little more than its name.

(define identifier-kind (record-kind 'syntax '(name origin)))
(define r6rs:identifier (record-maker identifier-kind '(name origin)))
(define r6rs:identifier? (record-tester identifier-kind))
(define r6rs:identifier->symbol (record-getter identifier-kind 'name))
(define identifier-origin (record-getter identifier-kind 'origin))

(define (r6rs:construct-identifier neighbour name)
  (r6rs:identifier name (identifier-origin neighbour)))

(define (r6rs:free-identifier=? a b)
  (eq? (r6rs:identifier->symbol a) (r6rs:identifier->symbol b)))

(define (r6rs:bound-identifier=? a b)
  (and (r6rs:free-identifier=? a b)
       (eqv? (identifier-origin a) (identifier-origin b))))

(define (r6rs:make-variable-transformer procedure) procedure)

(define (note-violation who message form part) #f)

(define (r6rs:make-file-options symbols)
  ((r6rs:enum-set-constructor (rnrs:file-options)) symbols))
