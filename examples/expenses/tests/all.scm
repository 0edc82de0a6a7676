(import (scheme base) (scheme generator) (srfi 64)
        (expenses csv) (expenses money) (expenses report))

(define (rows text) (csv-rows (open-input-string text)))

(test-begin "expenses")

(test-group "csv"
  (test-equal '(("a" "") ("b" "c")) (generator->list (rows "a,\r\nb,c")))
  (test-equal '(("a,\"b\"\n")) (generator->list (rows "\"a,\"\"b\"\"\n\"")))
  (test-error (generator->list (rows "\"open"))))

(test-group "money"
  (test-eqv 3/10 (+ (string->money "0.1") (string->money " 0.20")))
  (test-equal "-0.05" (money->string -1/20))
  (test-error (string->money "a lot")))

(test-group "report"
  (test-equal '(("b" . 3) ("a" . 2))
              (totals-by "who" (rows "Who,Amount\na,2\nb,1\n\nb,2\n")))
  (test-error (totals-by "where" (rows "who,amount\n"))))

(test-end "expenses")
