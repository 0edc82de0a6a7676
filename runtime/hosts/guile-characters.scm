;;; For programs on Guile that may meet characters beyond ASCII. Guile's own
;;; classes are not those of Unicode, which both reports ask for.

;; BOUNDS has the first and the last code of each range.
(define (is-in-ranges? char bounds)
  (and (pair? bounds)
       (>= (char->integer char) (car bounds))
       (or (<= (char->integer char) (cadr bounds))
           (is-in-ranges? char (cddr bounds)))))

(define (char-whitespace? char)
  (or ((@ (guile) char-whitespace?) char) (= (char->integer char) #x85)))

(define (char-lower-case? char)
  (or (eq? (char-general-category char) 'Ll)
      (is-in-ranges? char
                     '(#xAA #xAA #xBA #xBA #x2B0 #x2B8 #x2C0 #x2C1 #x2E0 #x2E4
                       #x345 #x345 #x37A #x37A #x1D2C #x1D6A #x1D78 #x1D78
                       #x1D9B #x1DBF #x2071 #x2071 #x207F #x207F #x2090 #x209C
                       #x2170 #x217F #x24D0 #x24E9 #x2C7C #x2C7D #xA69C #xA69D
                       #xA770 #xA770 #xA7F8 #xA7F9 #xAB5C #xAB5F))))

(define (char-upper-case? char)
  (or (eq? (char-general-category char) 'Lu)
      (is-in-ranges? char
                     '(#x2160 #x216F #x24B6 #x24CF #x1F130 #x1F149
                       #x1F150 #x1F169 #x1F170 #x1F189))))

(define (char-alphabetic? char)
  (or (and (memq (char-general-category char) '(Lu Ll Lt Lm Lo Nl)) #t)
      (char-lower-case? char)
      (char-upper-case? char)))
