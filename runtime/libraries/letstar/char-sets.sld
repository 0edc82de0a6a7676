;;; SRFI 14's sets of characters, which SRFI 13 takes too. No procedure changes a set.
(define-library (letstar char-sets)
  (export char-set? char-set= char-set<= char-set-hash
          char-set-cursor char-set-ref char-set-cursor-next end-of-char-set?
          char-set-fold char-set-unfold (rename char-set-unfold char-set-unfold!)
          char-set-for-each char-set-map char-set-copy char-set
          list->char-set (rename list->char-set list->char-set!)
          string->char-set (rename string->char-set string->char-set!)
          char-set-filter (rename char-set-filter char-set-filter!)
          ucs-range->char-set (rename ucs-range->char-set ucs-range->char-set!) ->char-set
          char-set->list char-set->string char-set-size char-set-count char-set-contains?
          char-set-every char-set-any
          char-set-adjoin (rename char-set-adjoin char-set-adjoin!)
          char-set-delete (rename char-set-delete char-set-delete!)
          char-set-complement (rename char-set-complement char-set-complement!)
          char-set-union (rename char-set-union char-set-union!)
          char-set-intersection (rename char-set-intersection char-set-intersection!)
          char-set-difference (rename char-set-difference char-set-difference!)
          char-set-xor (rename char-set-xor char-set-xor!)
          char-set-diff+intersection char-set-diff+intersection!
          char-set:lower-case char-set:upper-case char-set:title-case char-set:letter
          char-set:digit char-set:letter+digit char-set:graphic char-set:printing
          char-set:whitespace char-set:iso-control char-set:punctuation char-set:symbol
          char-set:hex-digit char-set:blank char-set:ascii char-set:empty char-set:full)
  (import (scheme base) (scheme char) (letstar primitives))
  (begin
    ;; The bounds are the codes at which its runs of characters start and end, in order.
    ;; A set that is given by a test finds them only if they are needed.
    (define-record-type <char-set> (set-of test bounds) char-set?
      (test test-of)
      (bounds known-bounds set-bounds!))

    (define (char-set-contains? set char) ((test-of set) char))

    (define (with-bounds bounds)
      (let ((codes (list->vector bounds)))
        (set-of (lambda (char)
                  (let search ((low 0) (high (vector-length codes)))
                    (let ((middle (quotient (+ low high) 2)))
                      (cond ((= low high) (odd? low))
                            ((< (char->integer char) (vector-ref codes middle)) (search low middle))
                            (else (search (+ middle 1) high))))))
                bounds)))

    (define (bounds-of set)
      (unless (known-bounds set)
        (set-bounds! set
                     (let next ((code 0) (was-in? #f) (bounds '()))
                       (if (> code #x110000)
                           (reverse bounds)
                           (let ((is-in? (and (or (< code #xD800) (< #xDFFF code #x110000))
                                              (char-set-contains? set (integer->char code))
                                              #t)))
                             (next (+ code 1) is-in? (if (eq? is-in? was-in?) bounds (cons code bounds))))))))
      (known-bounds set))

    ;; KEEPS? is told whether a character is in each of the two.
    (define (combined keeps? a b)
      (cond ((and (known-bounds a) (known-bounds b)) (merged keeps? a b))
            ((and (small? a) (not (keeps? #f #t))) (char-set-filter (test-for keeps? a b) a))
            ((and (small? b) (not (keeps? #t #f))) (char-set-filter (test-for keeps? a b) b))
            (else (set-of (test-for keeps? a b) #f))))
    ;; A result that lies inside a small set is found from that set's characters, and not from all.
    (define (small? set) (and (known-bounds set) (< (char-set-size set) 20000)))
    (define (test-for keeps? a b)
      (lambda (char) (keeps? (char-set-contains? a char) (char-set-contains? b char))))
    (define (merged keeps? a b)
      (let next ((a (bounds-of a)) (b (bounds-of b)) (in-a? #f) (in-b? #f) (bounds '()))
        (if (and (null? a) (null? b))
            (with-bounds (reverse bounds))
            (let* ((code (cond ((null? a) (car b)) ((null? b) (car a)) (else (min (car a) (car b)))))
                   (a-turns? (and (pair? a) (= (car a) code)))
                   (b-turns? (and (pair? b) (= (car b) code)))
                   (now-a? (not (eq? in-a? a-turns?)))
                   (now-b? (not (eq? in-b? b-turns?))))
              (next (if a-turns? (cdr a) a) (if b-turns? (cdr b) b) now-a? now-b?
                    (if (eq? (keeps? in-a? in-b?) (keeps? now-a? now-b?)) bounds (cons code bounds)))))))

    (define (all-combined keeps? set more)
      (if (null? more) set (all-combined keeps? (combined keeps? set (car more)) (cdr more))))
    (define (char-set-union . sets) (all-combined (lambda (a b) (or a b)) char-set:empty sets))
    (define (char-set-intersection . sets) (all-combined (lambda (a b) (and a b)) char-set:full sets))
    (define (char-set-xor . sets) (all-combined (lambda (a b) (not (eq? a b))) char-set:empty sets))
    (define (char-set-difference set . sets) (all-combined (lambda (a b) (and a (not b))) set sets))
    (define (char-set-complement set) (char-set-difference char-set:full set))
    (define (char-set-diff+intersection set . sets)
      (let ((others (apply char-set-union sets)))
        (values (char-set-difference set others) (char-set-intersection set others))))
    (define (char-set-diff+intersection! set . sets) (apply char-set-diff+intersection set sets))

    (define (list->char-set chars . base)
      (let next ((codes (list-sort > (map char->integer chars))) (bounds '()))
        (cond ((null? codes) (apply char-set-union (with-bounds bounds) base))
              ((and (pair? bounds) (>= (+ (car codes) 1) (car bounds)))
               (next (cdr codes) (cons (car codes) (cdr bounds))))
              (else (next (cdr codes) (cons (car codes) (cons (+ (car codes) 1) bounds)))))))
    (define (char-set . chars) (list->char-set chars))
    (define (string->char-set text . base) (apply list->char-set (string->list text) base))
    (define (char-set-adjoin set . chars) (list->char-set chars set))
    (define (char-set-delete set . chars) (char-set-difference set (list->char-set chars)))
    (define (char-set-copy set) (set-of (test-of set) (known-bounds set)))
    (define (->char-set x) (cond ((string? x) (string->char-set x)) ((char? x) (char-set x)) (else x)))

    (define (ucs-range->char-set start end . options)
      (apply char-set-union
             (char-set-intersection (with-bounds (if (< start end) (list start end) '())))
             (if (null? options) options (cdr options))))
    (define (char-set-filter keep? set . base)
      (apply list->char-set (char-set-fold (lambda (char kept) (if (keep? char) (cons char kept) kept)) '() set) base))
    (define (char-set-unfold stop? char-of successor seed . base)
      (do ((seed seed (successor seed)) (chars '() (cons (char-of seed) chars)))
          ((stop? seed) (apply list->char-set chars base))))

    (define (in-turn holds? sets)
      (or (null? sets) (null? (cdr sets)) (and (holds? (car sets) (cadr sets)) (in-turn holds? (cdr sets)))))
    (define (subset? a b) (or (eq? a b) (empty? (char-set-difference a b))))
    ;; A set that is given by a test is searched only as far as its first character.
    (define (empty? set)
      (if (known-bounds set)
          (null? (known-bounds set))
          (let next ((code 0))
            (cond ((= code #xD800) (next #xE000))
                  ((= code #x110000) #t)
                  (else (and (not (char-set-contains? set (integer->char code))) (next (+ code 1))))))))
    (define (char-set= . sets)
      (in-turn (lambda (a b) (if (small? b) (and (subset? b a) (subset? a b)) (and (subset? a b) (subset? b a)))) sets))
    (define (char-set<= . sets) (in-turn subset? sets))
    (define (char-set-hash set . bound)
      (modulo (content-hash (bounds-of set)) (if (or (null? bound) (zero? (car bound))) 536870909 (car bound))))

    ;; A cursor is the bounds of what is left.
    (define (char-set-cursor set) (bounds-of set))
    (define (end-of-char-set? cursor) (null? cursor))
    (define (char-set-ref set cursor) (integer->char (car cursor)))
    (define (char-set-cursor-next set cursor)
      (if (= (+ (car cursor) 1) (cadr cursor)) (cddr cursor) (cons (+ (car cursor) 1) (cdr cursor))))

    (define (char-set-fold combine result set)
      (do ((cursor (char-set-cursor set) (char-set-cursor-next set cursor))
           (result result (combine (char-set-ref set cursor) result)))
          ((null? cursor) result)))
    (define (char-set->list set) (reverse (char-set-fold cons '() set)))
    (define (char-set->string set) (list->string (char-set->list set)))
    (define (char-set-for-each visit set) (for-each visit (char-set->list set)))
    (define (char-set-map change set) (list->char-set (map change (char-set->list set))))
    (define (char-set-count test set) (char-set-fold (lambda (char count) (if (test char) (+ count 1) count)) 0 set))
    (define (char-set-size set)
      (do ((bounds (bounds-of set) (cddr bounds)) (size 0 (+ size (- (cadr bounds) (car bounds)))))
          ((null? bounds) size)))
    (define (char-set-any test set)
      (let next ((cursor (char-set-cursor set)))
        (and (pair? cursor) (or (test (char-set-ref set cursor)) (next (char-set-cursor-next set cursor))))))
    (define (char-set-every test set)
      (let next ((cursor (char-set-cursor set)) (result #t))
        (if (and result (pair? cursor))
            (next (char-set-cursor-next set cursor) (test (char-set-ref set cursor)))
            result)))

    (define char-set:empty (with-bounds '()))
    (define char-set:full (with-bounds '(0 #xD800 #xE000 #x110000)))
    (define char-set:ascii (with-bounds '(0 128)))
    (define char-set:hex-digit (with-bounds '(48 58 65 71 97 103)))
    (define char-set:iso-control (with-bounds '(0 32 127 160)))
    (define char-set:lower-case (set-of char-lower-case? #f))
    (define char-set:upper-case (set-of char-upper-case? #f))
    (define char-set:letter (set-of char-alphabetic? #f))
    (define char-set:digit (set-of char-numeric? #f))
    (define char-set:letter+digit (char-set-union char-set:letter char-set:digit))

    ;; These are by the general categories of Unicode 14.0.
    (define char-set:whitespace
      (with-bounds
       '(9 14 32 33 133 134 160 161 5760 5761 8192 8203 8232 8234 8239 8240 8287 8288 12288 12289)))
    (define char-set:blank
      (with-bounds
       '(9 10 32 33 160 161 5760 5761 8192 8203 8239 8240 8287 8288 12288 12289)))
    (define char-set:title-case
      (with-bounds
       '(453 454 456 457 459 460 498 499 8072 8080 8088 8096 8104 8112 8124 8125 8140 8141 8188 8189)))
    (define char-set:punctuation
      (with-bounds
       '(33 36 37 43 44 48 58 60 63 65 91 94 95 96 123 124 125 126 161 162 167 168 171 172 182 184
         187 188 191 192 894 895 903 904 1370 1376 1417 1419 1470 1471 1472 1473 1475 1476 1478 1479
         1523 1525 1545 1547 1548 1550 1563 1564 1565 1568 1642 1646 1748 1749 1792 1806 2039 2042
         2096 2111 2142 2143 2404 2406 2416 2417 2557 2558 2678 2679 2800 2801 3191 3192 3204 3205
         3572 3573 3663 3664 3674 3676 3844 3859 3860 3861 3898 3902 3973 3974 4048 4053 4057 4059
         4170 4176 4347 4348 4960 4969 5120 5121 5742 5743 5787 5789 5867 5870 5941 5943 6100 6103
         6104 6107 6144 6155 6468 6470 6686 6688 6816 6823 6824 6830 7002 7009 7037 7039 7164 7168
         7227 7232 7294 7296 7360 7368 7379 7380 8208 8232 8240 8260 8261 8274 8275 8287 8317 8319
         8333 8335 8968 8972 9001 9003 10088 10102 10181 10183 10214 10224 10627 10649 10712 10716
         10748 10750 11513 11517 11518 11520 11632 11633 11776 11823 11824 11856 11858 11870 12289
         12292 12296 12306 12308 12320 12336 12337 12349 12350 12448 12449 12539 12540 42238 42240
         42509 42512 42611 42612 42622 42623 42738 42744 43124 43128 43214 43216 43256 43259 43260
         43261 43310 43312 43359 43360 43457 43470 43486 43488 43612 43616 43742 43744 43760 43762
         44011 44012 64830 64832 65040 65050 65072 65107 65108 65122 65123 65124 65128 65129 65130
         65132 65281 65284 65285 65291 65292 65296 65306 65308 65311 65313 65339 65342 65343 65344
         65371 65372 65373 65374 65375 65382 65792 65795 66463 66464 66512 66513 66927 66928 67671
         67672 67871 67872 67903 67904 68176 68185 68223 68224 68336 68343 68409 68416 68505 68509
         69293 69294 69461 69466 69510 69514 69703 69710 69819 69821 69822 69826 69952 69956 70004
         70006 70085 70089 70093 70094 70107 70108 70109 70112 70200 70206 70313 70314 70731 70736
         70746 70748 70749 70750 70854 70855 71105 71128 71233 71236 71264 71277 71353 71354 71484
         71487 71739 71740 72004 72007 72162 72163 72255 72263 72346 72349 72350 72355 72769 72774
         72816 72818 73463 73465 73727 73728 74864 74869 77809 77811 92782 92784 92917 92918 92983
         92988 92996 92997 93847 93851 94178 94179 113823 113824 121479 121484 125278 125280)))
    (define char-set:symbol
      (with-bounds
       '(36 37 43 44 60 63 94 95 96 97 124 125 126 127 162 167 168 170 172 173 174 178 180 181 184
         185 215 216 247 248 706 710 722 736 741 748 749 750 751 768 885 886 900 902 1014 1015 1154
         1155 1421 1424 1542 1545 1547 1548 1550 1552 1758 1759 1769 1770 1789 1791 2038 2039 2046
         2048 2184 2185 2546 2548 2554 2556 2801 2802 2928 2929 3059 3067 3199 3200 3407 3408 3449
         3450 3647 3648 3841 3844 3859 3860 3861 3864 3866 3872 3892 3893 3894 3895 3896 3897 4030
         4038 4039 4045 4046 4048 4053 4057 4254 4256 5008 5018 5741 5742 6107 6108 6464 6465 6622
         6656 7009 7019 7028 7037 8125 8126 8127 8130 8141 8144 8157 8160 8173 8176 8189 8191 8260
         8261 8274 8275 8314 8317 8330 8333 8352 8385 8448 8450 8451 8455 8456 8458 8468 8469 8470
         8473 8478 8484 8485 8486 8487 8488 8489 8490 8494 8495 8506 8508 8512 8517 8522 8526 8527
         8528 8586 8588 8592 8968 8972 9001 9003 9255 9280 9291 9372 9450 9472 10088 10132 10181
         10183 10214 10224 10627 10649 10712 10716 10748 10750 11124 11126 11158 11159 11264 11493
         11499 11856 11858 11904 11930 11931 12020 12032 12246 12272 12284 12292 12293 12306 12308
         12320 12321 12342 12344 12350 12352 12443 12445 12688 12690 12694 12704 12736 12772 12800
         12831 12842 12872 12880 12881 12896 12928 12938 12977 12992 13312 19904 19968 42128 42183
         42752 42775 42784 42786 42889 42891 43048 43052 43062 43066 43639 43642 43867 43868 43882
         43884 64297 64298 64434 64451 64832 64848 64975 64976 65020 65024 65122 65123 65124 65127
         65129 65130 65284 65285 65291 65292 65308 65311 65342 65343 65344 65345 65372 65373 65374
         65375 65504 65511 65512 65519 65532 65534 65847 65856 65913 65930 65932 65935 65936 65949
         65952 65953 66000 66045 67703 67705 68296 68297 71487 71488 73685 73714 92988 92992 92997
         92998 113820 113821 118608 118724 118784 119030 119040 119079 119081 119141 119146 119149
         119171 119173 119180 119210 119214 119275 119296 119362 119365 119366 119552 119639 120513
         120514 120539 120540 120571 120572 120597 120598 120629 120630 120655 120656 120687 120688
         120713 120714 120745 120746 120771 120772 120832 121344 121399 121403 121453 121461 121462
         121476 121477 121479 123215 123216 123647 123648 126124 126125 126128 126129 126254 126255
         126704 126706 126976 127020 127024 127124 127136 127151 127153 127168 127169 127184 127185
         127222 127245 127406 127462 127491 127504 127548 127552 127561 127568 127570 127584 127590
         127744 128728 128733 128749 128752 128765 128768 128884 128896 128985 128992 129004 129008
         129009 129024 129036 129040 129096 129104 129114 129120 129160 129168 129198 129200 129202
         129280 129620 129632 129646 129648 129653 129656 129661 129664 129671 129680 129709 129712
         129723 129728 129734 129744 129754 129760 129768 129776 129783 129792 129939 129940 129995)))
    (define char-set:graphic (char-set-union char-set:letter+digit char-set:punctuation char-set:symbol))
    (define char-set:printing (char-set-union char-set:graphic char-set:whitespace))))
