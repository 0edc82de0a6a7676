;;; The built-in engine's procedures that call another for each item. Names with a
;;; % are the engine's own; those not defined in this folder are in src/engine.

(define (map procedure items . others)
  (if (null? others)
      (let next ((rest items) (done '()))
        (cond ((pair? rest) (next (cdr rest) (cons (procedure (car rest)) done)))
              ((null? rest) (reverse done))
              (else (%expected 'map "a list" rest))))
      (let next ((lists (cons items others)) (done '()))
        (if (memq '() lists)
            (reverse done)
            (next (map cdr lists) (cons (%apply procedure (map car lists)) done))))))

(define r7rs:map map)

(define (for-each procedure items . others)
  (if (null? others)
      (let next ((rest items))
        (cond ((pair? rest) (procedure (car rest)) (next (cdr rest)))
              ((not (null? rest)) (%expected 'for-each "a list" rest))))
      (let next ((lists (cons items others)))
        (unless (memq '() lists)
          (%apply procedure (map car lists))
          (next (map cdr lists))))))

(define r7rs:for-each for-each)

(define (r7rs:member x items . same?)
  (if (null? same?)
      (member x items)
      (let next ((items items))
        (and (not (null? items))
             (if ((car same?) x (car items)) items (next (cdr items)))))))

(define (r7rs:assoc key entries . same?)
  (if (null? same?)
      (assoc key entries)
      (let ((found (r7rs:member key entries (lambda (key entry) ((car same?) key (car entry))))))
        (and found (car found)))))

(define (rationalize x tolerance)
  (let ((low (- x (abs tolerance))) (high (+ x (abs tolerance))))
    (cond ((not (rational? tolerance)) (if (and (rational? x) (= low low)) 0.0 +nan.0))
          ((not (rational? x)) x)
          ((> low 0) (%simplest-between low high))
          ((< high 0) (- (%simplest-between (- high) (- low))))
          ((exact? low) 0)
          (else 0.0))))

;; By continued fractions, for 0 < low <= high.
(define (%simplest-between low high)
  (let ((whole (floor low)))
    (cond ((= whole low) whole)
          ((< whole (floor high)) (+ whole 1))
          (else (+ whole (/ (%simplest-between (/ (- high whole))
                                               (/ (- low whole)))))))))

;; The printers of atoms that R6RS's `write` and `display` have used.
(define %r6rs-printers '())

(define (bytes-opener print-atom) (if (memq print-atom %r6rs-printers) "#vu8(" "#u8("))
