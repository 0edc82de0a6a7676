(define (codes text) (map char->integer (string->list text)))
(define (show value) (write value) (newline))

(show (codes "\a\b\t\n\r\"\\\x0;\x1b;1\x7f;\x85;\x2028;\xa0;é𝄞"))
(show (map char->integer
           '(#\null #\alarm #\backspace #\tab #\newline #\return #\escape #\space #\delete
             #\( #\) #\; #\" #\\ #\x #\u #\A #\λ #\xa0 #\x2028 #\x1d11e #\1)))
(for-each (lambda (symbol) (display (symbol->string symbol)) (display "/"))
          '(|two words| || |1| |+i| |-inf.0| |1e3| |.| |a\|b| |#x| |a#b| |a;b| |it's| |{x}|
            MixedCase λ→ 1+ -1+ ... + - ->x key: :key))
(newline)
(show (eq? '|two words| (string->symbol "two words")))
(define (constant) '(|a b| #("\x1;") . |c d|))
(show (eq? (constant) (constant)))
(show (list (codes (vector-ref (cadr (constant)) 0)) (symbol->string (cddr (constant)))))
(show (case (string->symbol "a b") ((a) 'plain) ((|a b|) 'odd) (else 'missed)))
(show (case "text" (("text") 'equal) (else 'not-eqv)))
(show (list (equal? #u8(0 49 255) #u8(0 49 255)) (equal? #u8(1) #u8(2))))
(show (map length '((quote) (quote a b) (quote a) (unquote b) (let x))))
(display "naïve ☃ ; coding: nonsense")
(newline)
