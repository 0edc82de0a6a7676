;; Scheme has vectors and the typed language has none, so the sieve is written
;; here. Its interface is the declared module in the next file.
(module ((exports sieve))
  (define (primes-below limit)
    (let ((crossed (make-vector limit #f)))
      (let next ((n 2) (found '()))
        (cond ((>= n limit) (reverse found))
              ((vector-ref crossed n) (next (+ n 1) found))
              (else
               (do ((multiple (* n n) (+ multiple n)))
                   ((>= multiple limit))
                 (vector-set! crossed multiple #t))
               (next (+ n 1) (cons n found))))))))
