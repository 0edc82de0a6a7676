;; (match subject (pattern result ...) ...)
;; A pattern is _, a variable, a constant, 'datum, (? predicate pattern), or a pair of patterns.
(interface Match (syntax match))
(interface MatchFailure (value no-match))

(module ((exports MatchFailure))
  (define (no-match subject) (error "no pattern matches" subject)))

;; All of this runs while compiling. The import is for the code that it writes.
(meta-module ((exports Match) (imports MatchFailure) (open MatchFailure))
  (interface Plan (value steps))

  ;; Turns a pattern into steps: (test EXPRESSION) and (bind NAME EXPRESSION).
  (module ((exports Plan))
    (define (word? form word) (and (identifier? form) (identifier=? form word)))

    (define (steps pattern place env)
      (cond ((word? pattern '_) '())
            ((identifier? pattern) `((bind ,(close pattern env) ,place)))
            ((not (pair? pattern)) `((test (equal? ,place ',pattern))))
            ((word? (car pattern) 'quote) `((test (equal? ,place ',(cadr pattern)))))
            ((word? (car pattern) '?)
             (cons `(test (,(close (cadr pattern) env) ,place))
                   (steps (caddr pattern) place env)))
            (else
             `((test (pair? ,place))
               ,@(steps (car pattern) `(car ,place) env)
               ,@(steps (cdr pattern) `(cdr ,place) env))))))

  (define (operands-of kind steps)
    (cond ((null? steps) '())
          ((eq? (caar steps) kind) (cons (cdar steps) (operands-of kind (cdr steps))))
          (else (operands-of kind (cdr steps)))))

  (define (match form env)
    (define (clause-for clause)
      (let ((steps (Plan#steps (car clause) 'subject env)))
        `((and ,@(map car (operands-of 'test steps)))
          (let ,(operands-of 'bind steps)
            ,@(map (lambda (result) (close result env)) (cdr clause))))))
    `(let ((subject ,(close (cadr form) env)))
       (cond ,@(map clause-for (cddr form))
             (else (no-match subject))))))
