;;; For a program in which nothing could catch a typed module's fault.

(define (raise-fault slots place why) (fault (string-append place ": " why)))
