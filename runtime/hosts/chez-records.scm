;;; For programs that have records, and Chez's own `write` or `display`. Those would
;;; show a name that is new on each run, and might never end.

(define (record-kind name fields)
  (cons (show-fields! (make-descriptor name fields)) fields))

(define (show-fields! type)
  (define around '())
  (define (show record port write-part)
    (format port "#<~a" (record-type-name type))
    (unless (memq record around)
      (set! around (cons record around))
      (do ((names (vector->list (record-type-field-names type)) (cdr names)) (at 0 (+ at 1)))
          ((null? names))
        (format port " ~a: ~s" (car names) ((record-accessor type at) record)))
      (set! around (cdr around)))
    (display ">" port))
  (set-record-writer! type show)
  type)
