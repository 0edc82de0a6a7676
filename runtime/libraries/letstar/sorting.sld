;;; SRFI 132's sorting, over the host's own. Every sort is stable.
(define-library (letstar sorting)
  (export list-sorted? vector-sorted?
          list-sort (rename list-sort list-stable-sort)
          (rename list-sort list-sort!) (rename list-sort list-stable-sort!)
          vector-sort (rename vector-sort vector-stable-sort)
          vector-sort! (rename vector-sort! vector-stable-sort!)
          list-merge (rename list-merge list-merge!) vector-merge vector-merge!
          list-delete-neighbor-dups (rename list-delete-neighbor-dups list-delete-neighbor-dups!)
          vector-delete-neighbor-dups vector-delete-neighbor-dups!
          vector-find-median vector-find-median! vector-select! vector-separate!)
  (import (scheme base) (rename (letstar primitives) (vector-sort sort-whole)))
  (begin
    (define (list-sorted? less? items)
      (or (null? items)
          (null? (cdr items))
          (and (not (less? (cadr items) (car items))) (list-sorted? less? (cdr items)))))
    (define (vector-sorted? less? items . range) (list-sorted? less? (apply vector->list items range)))

    (define (start-of range) (if (null? range) 0 (car range)))

    (define (vector-sort less? items . range)
      (sort-whole less? (if (null? range) items (apply vector-copy items range))))
    (define (vector-sort! less? items . range)
      (vector-copy! items (start-of range) (apply vector-sort less? items range)))

    (define (list-merge less? a b)
      (cond ((null? a) b)
            ((null? b) a)
            ((less? (car b) (car a)) (cons (car b) (list-merge less? a (cdr b))))
            (else (cons (car a) (list-merge less? (cdr a) b)))))

    ;; The ranges are the start and end of the first, and then of the second.
    (define (vector-merge less? a b . ranges)
      (let ((has-second? (> (length ranges) 2)))
        (list->vector
         (list-merge less?
                     (apply vector->list a (if has-second? (list (car ranges) (cadr ranges)) ranges))
                     (apply vector->list b (if has-second? (cddr ranges) '()))))))
    (define (vector-merge! less? target a b . options)
      (vector-copy! target (start-of options)
                    (apply vector-merge less? a b (if (null? options) options (cdr options)))))

    (define (list-delete-neighbor-dups same? items)
      (let next ((items items) (kept '()))
        (cond ((null? items) (reverse kept))
              ((and (pair? kept) (same? (car kept) (car items))) (next (cdr items) kept))
              (else (next (cdr items) (cons (car items) kept))))))
    (define (vector-delete-neighbor-dups same? items . range)
      (list->vector (list-delete-neighbor-dups same? (apply vector->list items range))))
    (define (vector-delete-neighbor-dups! same? items . range)
      (let ((kept (apply vector-delete-neighbor-dups same? items range)))
        (vector-copy! items (start-of range) kept)
        (+ (start-of range) (vector-length kept))))

    (define (median sorted if-empty mean)
      (let ((half (quotient (vector-length sorted) 2)))
        (cond ((odd? (vector-length sorted)) (vector-ref sorted half))
              ((= half 0) if-empty)
              (else ((if (null? mean) (lambda (a b) (/ (+ a b) 2)) (car mean))
                     (vector-ref sorted (- half 1))
                     (vector-ref sorted half))))))
    (define (vector-find-median less? items if-empty . mean)
      (median (vector-sort less? items) if-empty mean))
    (define (vector-find-median! less? items if-empty . mean)
      (vector-sort! less? items)
      (median items if-empty mean))

    (define (vector-separate! less? items count . range) (apply vector-sort! less? items range))
    (define (vector-select! less? items index . range)
      (vector-ref (apply vector-sort less? items range) index))))
