;;; What transformers have, beyond the `Scheme` interface.
;;;
;;; A name that a macro introduced is an identifier: its symbol, its context, and
;;; a key that is the same for names that mean the same. A closure holds a form.

(define (close form environment)
  (if (opaque? environment 'environment)
      (make-opaque 'closure form)
      (error "close needs a form, and then the transformer's environment")))

(define (%unclosed form)
  (if (opaque? form 'closure) (%unclosed (opaque-ref form 0)) form))

(define (identifier? form)
  (let ((form (%unclosed form)))
    (or (symbol? form) (opaque? form 'identifier))))

(define (identifier=? a b)
  (define (key form)
    (let ((name (%unclosed form)))
      (if (symbol? name) name (opaque-ref name 2))))
  (and (identifier? a) (identifier? b) (equal? (key a) (key b))))

(define (strip-syntax form)
  (let ((form (%unclosed form)))
    (cond ((opaque? form 'identifier) (opaque-ref form 0))
          ((pair? form) (cons (strip-syntax (car form)) (strip-syntax (cdr form))))
          ((vector? form) (list->vector (strip-syntax (vector->list form))))
          (else form))))
