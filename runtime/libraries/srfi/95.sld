;;; SRFI 95: stable sorting of lists, vectors and strings.
(define-library (srfi 95)
  (export sorted? merge (rename merge merge!) sort sort!)
  (import (scheme base) (letstar primitives) (only (letstar sorting) list-merge list-sorted?))
  (begin
    (define (as-list sequence)
      (cond ((vector? sequence) (vector->list sequence))
            ((string? sequence) (string->list sequence))
            (else sequence)))

    ;; The key of each item is taken once, and carried with it.
    (define (keyed items key) (map (lambda (item) (cons (key item) item)) items))
    (define (by-key less?) (lambda (a b) (less? (car a) (car b))))

    (define (sorted? sequence less? . key)
      (list-sorted? less? (if (null? key) (as-list sequence) (map (car key) (as-list sequence)))))

    (define (merge a b less? . key)
      (if (null? key)
          (list-merge less? a b)
          (map cdr (list-merge (by-key less?) (keyed a (car key)) (keyed b (car key))))))

    (define (sort sequence less? . key)
      (let ((sorted (if (null? key)
                        (list-sort less? (as-list sequence))
                        (map cdr (list-sort (by-key less?) (keyed (as-list sequence) (car key)))))))
        (cond ((vector? sequence) (list->vector sorted))
              ((string? sequence) (list->string sorted))
              (else sorted))))

    (define (sort! sequence less? . key)
      (let ((sorted (apply sort sequence less? key)))
        (cond ((vector? sequence) (vector-copy! sequence 0 sorted))
              ((string? sequence) (string-copy! sequence 0 sorted))
              (else (do ((to sequence (cdr to)) (from sorted (cdr from))) ((null? to))
                      (set-car! to (car from)))))
        sequence))))
