;; Two subsystems each keep an implementation of Log to themselves.

(interface Log (value note!))
(interface Jobs (value loud) (value quiet))

(module ((exports (Jobs (loud run))))
  (module ((exports Log))
    (define (note! message) (display "log: ") (display message) (newline)))
  (define (run) (Log#note! "starting") 'done))

(module ((exports (Jobs (quiet run))))
  (interface Count (value notes))
  (module ((exports Log Count))
    (define notes 0)
    (define (note! message) (set! notes (+ notes 1))))
  (define (run) (Log#note! "starting") (Log#note! "stopping") Count#notes))

(module ((imports Jobs))
  (let* ((first (Jobs#loud)) (second (Jobs#quiet)))
    (write (list first second))
    (newline)))
