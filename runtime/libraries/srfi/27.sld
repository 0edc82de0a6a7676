;;; SRFI 27: random numbers, by L'Ecuyer's MRG32k3a.
;;; A source gives the same numbers on every host until it is randomized.
(define-library (srfi 27)
  (export random-integer random-real default-random-source make-random-source
          random-source? random-source-state-ref random-source-state-set!
          random-source-randomize! random-source-pseudo-randomize!
          random-source-make-integers random-source-make-reals)
  (import (scheme base) (scheme time))
  (begin
    (define m1 4294967087)
    (define m2 4294944443)

    (define-record-type random-source (source-with state) random-source?
      (state random-source-state-ref random-source-state-set!))

    (define (state-from seed)
      (let ((part (lambda (n) (+ 1 (modulo (* (+ seed n) (+ seed 2654435761) (+ n 69069))
                                           (- m2 1))))))
        (list->vector (map part '(1 2 3 4 5 6)))))
    (define (make-random-source) (source-with (state-from 0)))
    (define default-random-source (make-random-source))

    (define (random-source-randomize! source)
      (let ((now (exact (round (* 1e6 (current-second))))))
        (random-source-state-set! source (state-from (+ now (draw! source))))))
    (define (random-source-pseudo-randomize! source i j)
      (random-source-state-set! source (state-from (+ (square (+ i j 1)) i))))

    ;; An integer from 0 to just below m1.
    (define (draw! source)
      (let* ((old (random-source-state-ref source))
             (at (lambda (index) (vector-ref old index)))
             (x (modulo (- (* 1403580 (at 1)) (* 810728 (at 2))) m1))
             (y (modulo (- (* 527612 (at 3)) (* 1370589 (at 5))) m2)))
        (random-source-state-set! source (vector x (at 0) (at 1) y (at 3) (at 4)))
        (modulo (- x y) m1)))

    (define (integer-below source limit)
      (unless (and (exact-integer? limit) (positive? limit))
        (error "a random integer needs a positive limit, not" limit))
      (let widen ((value (draw! source)) (range m1))
        (cond ((< range limit) (widen (+ (* value m1) (draw! source)) (* range m1)))
              ((< value (- range (modulo range limit))) (modulo value limit))
              (else (integer-below source limit)))))
    (define (fraction source steps) (/ (+ 1 (integer-below source (- steps 1))) steps))

    (define (random-source-make-integers source)
      (lambda (limit) (integer-below source limit)))
    (define (random-source-make-reals source . unit)
      (if (and (pair? unit) (exact? (car unit)))
          (lambda () (fraction source (ceiling (/ (car unit)))))
          (lambda () (inexact (fraction source (expt 2 53))))))
    (define (random-integer limit) (integer-below default-random-source limit))
    (define (random-real) (inexact (fraction default-random-source (expt 2 53))))))
