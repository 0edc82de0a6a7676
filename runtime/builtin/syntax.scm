;;; What transformers have, beyond the `Scheme` interface.
;;;
;;; A name is a symbol, or an identifier if a macro introduced it. A closure holds a
;;; form that means what it does at the use. The compiler answers each `%ask`.

(define (close form environment)
  (unless (%opaque? environment 'environment)
    (error "close needs a form, and then the transformer's environment"))
  (%opaque 'closure form))

(define (%unclosed form)
  (if (or (%opaque? form 'closure) (%opaque? form 'renamed))
      (%unclosed (%opaque-contents form))
      form))

(define (identifier? form)
  (let ((form (%unclosed form)))
    (and (or (symbol? form) (%identifier-name form)) #t)))

;; It is the same for names that mean the same.
(define (%key form)
  (let ((name (%unclosed form)))
    (if (symbol? name) name (%ask 'key name))))

;; With syntactic closures, each identifier comes after its environment.
(define (identifier=? a b . more)
  (if (null? more)
      (and (identifier? a) (identifier? b) (equal? (%key a) (%key b)))
      (%same-binding? (%seen-from a b) (%seen-from (car more) (cadr more)))))

(define (strip-syntax form)
  (let ((form (%unclosed form)))
    (cond ((%identifier-name form))
          ((pair? form) (cons (strip-syntax (car form)) (strip-syntax (cdr form))))
          ((vector? form) (list->vector (strip-syntax (vector->list form))))
          (else form))))

;;; SRFI 211's transformers. A name that is `renamed` has the macro's meaning, even
;;; inside a closure.

;; The macro's own environment.
(define %home (%opaque 'environment (void)))

(define %renamed (r7rs:make-eqv-table))

;; It gives the very same object for the same name.
(define (%rename name)
  (cond ((not (symbol? name)) name)
        ((r7rs:table-ref %renamed name #f))
        (else (r7rs:table-set! %renamed name (%opaque 'renamed name))
              (%rename name))))

(define (%seen-from environment name)
  (if (eq? environment %home) (%rename name) name))

(define (%same-binding? a b)
  (and (identifier=? a b)
       (or (eq? (%opaque? a 'renamed) (%opaque? b 'renamed))
           (not (%ask 'shadowed? (%key a))))))

(define (explicit-renaming procedure)
  (lambda (form use) (close (procedure form %rename %same-binding?) use)))

(define (reverse-closures procedure)
  (lambda (form use) (close (procedure form %home) use)))

(define (syntactic-closures procedure)
  (lambda (form use) (procedure form use)))

(define (make-syntactic-closure environment free form)
  (let copy ((form form))
    (cond ((and (null? free) (not (eq? environment %home)) (%ask 'closed form)))
          ((pair? form) (cons (copy (car form)) (copy (cdr form))))
          ((vector? form) (list->vector (copy (vector->list form))))
          ((or (not (identifier? form)) (memq form free)) form)
          ((eq? environment %home) (%rename form))
          (else (close form environment)))))

(define (close-syntax form environment) (make-syntactic-closure environment '() form))

(define (capture-syntactic-environment receiver) (receiver %home))

(define (make-synthetic-identifier name) (r6rs:generate-identifier (strip-syntax name)))

(define (implicit-renaming procedure)
  (lambda (form)
    (procedure form (lambda (datum) (r6rs:datum->syntax (car form) (strip-syntax datum)))
               (lambda (a b) (and (identifier? a) (identifier? b) (%ask 'same? (cons a b)))))))

(define (without-renaming procedure)
  (lambda (form use) (close (procedure form) use)))
