;;; For an R7RS system that has R6RS's libraries too, as Guile has.

(define (r6rs:standard-condition-type type) type)
