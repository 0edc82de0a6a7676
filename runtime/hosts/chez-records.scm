;;; For programs that have records, and Chez's own `write` or `display`. Those would
;;; show a name that is new on each run, and might never end.

(define (record-kind name fields)
  (show-fields! (cons (make-descriptor name fields) fields)))

;; KIND is the host's type, or what `record-kind` makes of one.
(define (show-fields! kind)
  (define type (if (pair? kind) (car kind) kind))
  (define around '())
  (define (show record port write-part)
    (format port "#<~a" (record-type-name type))
    (unless (memq record around)
      (set! around (cons record around))
      (do ((names (vector->list (record-type-field-names type)) (cdr names))
           (at 0 (+ at 1)))
          ((null? names))
        (format port
                " ~a: ~s"
                (car names)
                ((record-accessor type at) record)))
      (set! around (cdr around)))
    (display ">" port))
  (set-record-writer! type show)
  kind)
