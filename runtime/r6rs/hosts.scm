;;; What R6RS's syntax needs on every host. No macro is expanded there, so an
;;; identifier is its name, its mark, and a key for its binding.

(define identifier-kind (record-kind 'syntax '(name mark key)))
(define make-identifier (record-maker identifier-kind '(name mark key)))
(define r6rs:identifier? (record-tester identifier-kind))
(define r6rs:identifier->symbol (record-getter identifier-kind 'name))
(define identifier-mark (record-getter identifier-kind 'mark))
(define identifier-key (record-getter identifier-kind 'key))

(define (r6rs:identifier name origin . known)
  (if (null? known)
      (make-identifier name origin name)
      (apply make-identifier name (car known))))

(define (r6rs:construct-identifier neighbour name)
  (if (eq? name (r6rs:identifier->symbol neighbour))
      neighbour
      (make-identifier name (identifier-mark neighbour) name)))

(define (r6rs:free-identifier=? a b)
  (equal? (identifier-key a) (identifier-key b)))

(define (r6rs:bound-identifier=? a b)
  (and (eq? (r6rs:identifier->symbol a) (r6rs:identifier->symbol b))
       (eqv? (identifier-mark a) (identifier-mark b))))

(define (r6rs:make-variable-transformer procedure) procedure)

(define (note-violation who message form part) #f)

(define (r6rs:make-file-options symbols)
  ((r6rs:enum-set-constructor (rnrs:file-options)) symbols))
