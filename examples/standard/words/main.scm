;;; Counts the words of a text. `letstar run main.scm` finds the two libraries.
(import (scheme base) (scheme write) (srfi 1) (text split) (text tally))

(define verse "How much wood would a woodchuck chuck, if a woodchuck could chuck wood?")

(define counts (make-tally))
(for-each-word (word verse) (tally! counts word))

(for-each (lambda (entry) (write entry) (newline))
          (take (most-common counts) 4))
