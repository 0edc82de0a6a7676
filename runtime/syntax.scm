;;; What transformers have, beyond the `Scheme` interface.
;;;
;;; A name that a macro introduced is an identifier: its symbol, its context, and
;;; a key that is the same for names that mean the same. A closure holds a form.

(define (close form environment)
  (%close-in environment (vector #f 'closure form)))

(define (%unclosed form)
  (if (or (opaque? form 'closure) (opaque? form 'renamed))
      (%unclosed (opaque-ref form 0))
      form))

(define (identifier? form)
  (let ((form (%unclosed form)))
    (or (symbol? form) (opaque? form 'identifier))))

(define (%key form)
  (let ((name (%unclosed form)))
    (if (symbol? name) name (opaque-ref name 2))))

;; With syntactic closures, each identifier comes after its environment.
(define (identifier=? a b . more)
  (if (null? more)
      (and (identifier? a) (identifier? b) (equal? (%key a) (%key b)))
      (%same-binding? (%seen-from a b) (%seen-from (car more) (cadr more)))))

(define (strip-syntax form)
  (let ((form (%unclosed form)))
    (cond ((opaque? form 'identifier) (opaque-ref form 0))
          ((pair? form) (cons (strip-syntax (car form)) (strip-syntax (cdr form))))
          ((vector? form) (list->vector (strip-syntax (vector->list form))))
          (else form))))

;;; SRFI 211's transformers. An environment lists the names of the use that mean
;;; something else where the macro is defined. A name that is `renamed` has the
;;; macro's meaning, and an environment of that kind is the macro's own.

(define %use #f)
(define %home #f)

;; A list that the compiler holds is changed as one name would be.
(define (%map-names change form)
  (cond ((%held? form) (change form))
        ((pair? form) (cons (%map-names change (car form)) (%map-names change (cdr form))))
        ((vector? form) (list->vector (%map-names change (vector->list form))))
        ((identifier? form) (change form))
        (else form)))

;; CHANGE, but giving the very same object for the same name.
(define (%remembering change)
  (let ((known '()))
    (lambda (name)
      (let* ((key (if (opaque? name 'identifier) (%fields name) name))
             (entry (if (pair? key) (and (not (%held? key)) (assoc key known)) (assq key known))))
        (cond (entry (cdr entry))
              ((%held? key) (change name))
              (else (set! known (cons (cons key (change name)) known))
                    (cdar known)))))))

(define (%seen-from environment name)
  (if (and (symbol? name) (eq? environment %home)) (make-opaque 'renamed name) name))

(define (%same-binding? a b)
  (and (identifier=? a b)
       (or (eq? (opaque? a 'renamed) (opaque? b 'renamed))
           (not (memq (%key a) (opaque-ref %use 0))))))

(define (%transformer run)
  (lambda (form environment)
    (set! %use environment)
    (set! %home (make-opaque 'environment (%remembering (lambda (name) (%seen-from %home name)))))
    (run (%map-names (%remembering values) form))))

(define (%close-but-renamed result)
  (%map-names (lambda (name)
                (if (opaque? name 'renamed) (opaque-ref name 0) (close name %use)))
              result))

(define (explicit-renaming procedure)
  (%transformer
   (lambda (form) (%close-but-renamed (procedure form (opaque-ref %home 0) %same-binding?)))))

(define (reverse-closures procedure)
  (%transformer (lambda (form) (%close-but-renamed (procedure form %home)))))

(define (syntactic-closures procedure)
  (%transformer
   (lambda (form)
     (%map-names (lambda (name) (if (opaque? name 'renamed) (opaque-ref name 0) name))
                 (procedure form %use)))))

(define (make-syntactic-closure environment free form)
  (%map-names (lambda (name)
                (cond ((and (%held? name) (or (pair? free) (eq? environment %home))) (car name))
                      ((memq name free) name)
                      ((eq? environment %home) ((opaque-ref %home 0) name))
                      (else (close name environment))))
              form))

(define (close-syntax form environment) (make-syntactic-closure environment '() form))
