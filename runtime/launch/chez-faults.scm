;;; Puts what Chez raised into words, and hands FAIL whose words they are, and the line.

(module (launcher:describe)
  (import (scheme))
  (define (launcher:describe raised fail)
    (define (part has? get otherwise) (if (has? raised) (get raised) otherwise))
    (let ((who (part who-condition? condition-who #f))
          (message (part message-condition? condition-message "a handler returned from a raise"))
          (irritants (part irritants-condition? condition-irritants '())))
      (parameterize ((print-graph #t) (print-length 100) (print-level 20))
        (cond ((not (condition? raised))
               (fail "own" (format "error: nothing caught the raise of ~s" raised)))
              ;; A typed module's message starts with its place.
              ((exists (lambda (it) (eq? (record-type-name (record-rtd it)) '&typed-exception))
                       (simple-conditions raised))
               (fail "own" message))
              ((or who (format-condition? raised) (syntax-violation? raised))
               (fail "host" (format "error: ~@[~a: ~]~a" who
                                    (if (format-condition? raised)
                                        (apply format message irritants)
                                        (format "~a~{ ~s~}" message irritants)))))
              (else (fail "own" (format "error: ~a~{ ~s~}" message irritants))))))))

