;;; SRFI 133: vectors.
(define-library (srfi 133)
  (export make-vector vector vector-unfold vector-unfold-right vector-copy vector-reverse-copy
          vector-append vector-concatenate vector-append-subvectors
          vector? vector-empty? vector= vector-ref vector-length
          vector-fold vector-fold-right vector-map vector-map! vector-for-each
          vector-count vector-cumulate
          vector-index vector-index-right vector-skip vector-skip-right vector-binary-search
          vector-any vector-every vector-partition
          vector-set! vector-swap! vector-fill! vector-reverse! vector-copy! vector-reverse-copy!
          vector-unfold! vector-unfold-right!
          vector->list reverse-vector->list list->vector reverse-list->vector
          vector->string string->vector)
  (import (scheme base))
  (begin
    (define (unfold-into! make target at end step seeds)
      (unless (= at end)
        (let-values (((item . seeds) (apply make at seeds)))
          (vector-set! target at item)
          (unfold-into! make target (+ at step) end step seeds))))
    (define (vector-unfold! make target start end . seeds) (unfold-into! make target start end 1 seeds))
    (define (vector-unfold-right! make target start end . seeds)
      (unfold-into! make target (- end 1) (- start 1) -1 seeds))
    (define (vector-unfold make size . seeds)
      (let ((made (make-vector size))) (unfold-into! make made 0 size 1 seeds) made))
    (define (vector-unfold-right make size . seeds)
      (let ((made (make-vector size))) (unfold-into! make made (- size 1) -1 -1 seeds) made))

    (define (reverse-vector->list items . range) (reverse (apply vector->list items range)))
    (define (reverse-list->vector items) (list->vector (reverse items)))
    (define (vector-reverse-copy items . range) (list->vector (apply reverse-vector->list items range)))
    (define (vector-reverse-copy! target at items . range)
      (vector-copy! target at (apply vector-reverse-copy items range)))
    (define (vector-reverse! items . range)
      (apply vector-reverse-copy! items (if (null? range) 0 (car range)) items range))

    (define (vector-concatenate vectors) (apply vector-append vectors))
    (define (vector-append-subvectors . parts)
      (let next ((parts parts) (copies '()))
        (if (null? parts)
            (vector-concatenate (reverse copies))
            (next (list-tail parts 3)
                  (cons (vector-copy (car parts) (cadr parts) (list-ref parts 2)) copies)))))

    (define (vector-empty? items) (zero? (vector-length items)))
    (define (vector= same? . vectors)
      (or (null? vectors)
          (null? (cdr vectors))
          (and (= (vector-length (car vectors)) (vector-length (cadr vectors)))
               (not (vector-skip same? (car vectors) (cadr vectors)))
               (apply vector= same? (cdr vectors)))))

    (define (shortest items more) (apply min (vector-length items) (map vector-length more)))

    ;; Calls PROCEDURE on any FIRST arguments, and then the items at an index.
    (define-syntax call-at
      (syntax-rules ()
        ((_ at items more procedure first ...)
         (if (null? more)
             (procedure first ... (vector-ref items at))
             (apply procedure first ... (vector-ref items at)
                    (map (lambda (other) (vector-ref other at)) more))))))

    (define (vector-fold combine result items . more)
      (do ((end (shortest items more)) (at 0 (+ at 1)) (result result (call-at at items more combine result)))
          ((= at end) result)))
    (define (vector-fold-right combine result items . more)
      (do ((at (- (shortest items more) 1) (- at 1)) (result result (call-at at items more combine result)))
          ((< at 0) result)))
    (define (vector-map! change items . more) (vector-copy! items 0 (apply vector-map change items more)))
    (define (vector-count test items . more)
      (apply vector-fold (lambda (count . all) (if (apply test all) (+ count 1) count)) 0 items more))
    (define (vector-cumulate combine start items)
      (vector-unfold (lambda (at so-far)
                       (let ((next (combine so-far (vector-ref items at)))) (values next next)))
                     (vector-length items)
                     start))

    ;; The first index, going by STEP, at which the truth of the test is WANTED.
    (define (search wanted step test items more)
      (let ((size (shortest items more)))
        (let next ((at (if (= step 1) 0 (- size 1))))
          (cond ((not (< -1 at size)) #f)
                ((eq? wanted (and (call-at at items more test) #t)) at)
                (else (next (+ at step)))))))
    (define (vector-index test items . more) (search #t 1 test items more))
    (define (vector-index-right test items . more) (search #t -1 test items more))
    (define (vector-skip test items . more) (search #f 1 test items more))
    (define (vector-skip-right test items . more) (search #f -1 test items more))

    (define (vector-binary-search items wanted compare)
      (let next ((low 0) (high (vector-length items)))
        (and (< low high)
             (let* ((middle (quotient (+ low high) 2)) (order (compare (vector-ref items middle) wanted)))
               (cond ((zero? order) middle)
                     ((negative? order) (next (+ middle 1) high))
                     (else (next low middle)))))))

    (define (vector-any test items . more)
      (let ((last (- (shortest items more) 1)))
        (let next ((at 0))
          (cond ((> at last) #f)
                ((= at last) (call-at at items more test))
                (else (or (call-at at items more test) (next (+ at 1))))))))
    (define (vector-every test items . more)
      (let ((last (- (shortest items more) 1)))
        (let next ((at 0))
          (cond ((> at last) #t)
                ((= at last) (call-at at items more test))
                (else (and (call-at at items more test) (next (+ at 1))))))))

    (define (vector-partition test items)
      (let next ((rest (vector->list items)) (in '()) (out '()))
        (cond ((null? rest) (values (list->vector (append (reverse in) (reverse out))) (length in)))
              ((test (car rest)) (next (cdr rest) (cons (car rest) in) out))
              (else (next (cdr rest) in (cons (car rest) out))))))

    (define (vector-swap! items i j)
      (let ((item (vector-ref items i)))
        (vector-set! items i (vector-ref items j))
        (vector-set! items j item)))))
