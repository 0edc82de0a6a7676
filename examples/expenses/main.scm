;;; Totals the amounts in a CSV file, by any of its columns.
(import (scheme base) (scheme file) (scheme process-context) (srfi 48)
        (expenses csv) (expenses report))

(define (main file column)
  (call-with-input-file file
    (lambda (port) (print-totals (totals-by column (csv-rows port))))))

(cond ((= (length (command-line)) 3) (apply main (cdr (command-line))))
      (else (format (current-error-port) "usage: expenses FILE COLUMN~%")
            (exit 2)))
