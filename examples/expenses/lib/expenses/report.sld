(define-library (expenses report)
  (export totals-by print-totals)
  (import (scheme base) (scheme list) (scheme sort) (scheme hash-table)
          (scheme comparator) (scheme generator) (srfi 13) (srfi 48)
          (expenses money))
  (begin
    (define (column header name)
      (let ((index (list-index (lambda (title) (is-titled? title name)) header)))
        (unless index (error "there is no column" name))
        (lambda (row) (list-ref row index))))

    (define (is-titled? title name) (string-ci= (string-trim-both title) name))

    (define (larger? a b)
      (if (= (cdr a) (cdr b)) (string<? (car a) (car b)) (> (cdr a) (cdr b))))

    ;; Pairs of each value in a column and its total, the largest first.
    (define (totals-by name rows)
      (let* ((header (rows))
             (key (column header name))
             (amount (column header "amount"))
             (totals (make-hash-table (make-default-comparator))))
        (generator-for-each
         (lambda (row)
           (hash-table-update!/default
            totals (key row) (lambda (sum) (+ sum (string->money (amount row)))) 0))
         (gremove (lambda (row) (equal? row '(""))) rows))
        (list-sort larger? (hash-table->alist totals))))

    (define (print-totals totals)
      (let* ((lines (append totals (list (cons "total" (fold + 0 (map cdr totals))))))
             (width (apply max (map (lambda (line) (string-length (car line))) lines))))
        (for-each (lambda (line)
                    (format #t "~a ~9F~%"
                            (string-pad-right (car line) width)
                            (money->string (cdr line))))
                  lines)))))
