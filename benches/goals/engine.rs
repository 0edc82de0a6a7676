//! The goals for the built-in engine.

use crate::measure::Bench;
use crate::programs;
use crate::report::{self, Goal};
use crate::running::race;

const CLOSURES: &str = "
    (define (compose f g) (lambda (x) (f (g x))))
    (define (adder n) (lambda (x) (+ x n)))
    (define (chain n f) (if (= n 0) f (chain (- n 1) (compose (adder n) f))))
    (define (repeat n sum) (if (= n 0) sum (repeat (- n 1) ((chain 100 (lambda (x) x)) sum))))
    (display (repeat 20000 0))";

const LISTS: &str = "
    (define (merge a b)
      (cond ((null? a) b)
            ((null? b) a)
            ((< (car a) (car b)) (cons (car a) (merge (cdr a) b)))
            (else (cons (car b) (merge a (cdr b))))))
    (define (pairwise runs)
      (if (or (null? runs) (null? (cdr runs)))
          runs
          (cons (merge (car runs) (cadr runs)) (pairwise (cddr runs)))))
    (define (sorted runs) (if (null? (cdr runs)) (car runs) (sorted (pairwise runs))))
    (define (numbers n) (if (= n 0) '() (cons (modulo (* n 7919) 10007) (numbers (- n 1)))))
    (define (repeat n sum)
      (if (= n 0) sum (repeat (- n 1) (+ sum (length (reverse (sorted (map list (numbers 5000)))))))))
    (display (repeat 60 0))";

const FLOATS: &str = "
    (define (escape cr ci)
      (let next ((zr 0.0) (zi 0.0) (n 0))
        (if (or (= n 100) (> (+ (* zr zr) (* zi zi)) 4.0))
            n
            (next (+ (- (* zr zr) (* zi zi)) cr) (+ (* 2.0 zr zi) ci) (+ n 1)))))
    (define (row y)
      (do ((x -2.0 (+ x 0.0078125)) (sum 0 (+ sum (escape x y)))) ((> x 1.0) sum)))
    (display (do ((y -1.0 (+ y 0.0078125)) (sum 0 (+ sum (row y)))) ((> y 1.0) sum)))";

const STRINGS: &str = r#"
    (define (words text)
      (let next ((at 0) (start 0) (found '()))
        (cond ((= at (string-length text)) found)
              ((char=? (string-ref text at) #\space)
               (next (+ at 1) (+ at 1) (cons (substring text start at) found)))
              (else (next (+ at 1) start found)))))
    (define (sentence n)
      (if (= n 0) "" (string-append "word" (number->string n) " " (sentence (- n 1)))))
    (define (count all)
      (cond ((null? all) 0)
            ((string<? (car all) "word3") (+ 1 (count (cdr all))))
            (else (count (cdr all)))))
    (define (repeat n sum) (if (= n 0) sum (repeat (- n 1) (+ sum (count (words (sentence 40)))))))
    (display (repeat 10000 0))"#;

const CONTINUATIONS: &str = "
    (define (generator items)
      (define return #f)
      (define (next)
        (for-each (lambda (item) (call/cc (lambda (k) (set! next (lambda () (k #f))) (return item))))
                  items)
        (return #f))
      (lambda () (call/cc (lambda (k) (set! return k) (next)))))
    (define (total take sum) (let ((item (take))) (if item (total take (+ sum item)) sum)))
    (define (repeat n sum) (if (= n 0) sum (repeat (- n 1) (total (generator '(1 2 3 4 5 6 7 8 9)) sum))))
    (display (repeat 15000 0))";

pub fn against_interpreters(bench: &Bench) {
    let calls = programs::fib_in_scheme(33);
    let workloads = [
        ("calls", calls.as_str()),
        ("closures", CLOSURES),
        ("lists", LISTS),
        ("floats", FLOATS),
        ("strings", STRINGS),
        ("`call/cc`", CONTINUATIONS),
    ];
    let peers = [
        ("Guile's interpreter", "guile --no-auto-compile work.scm", Goal::TimesFaster(3.0)),
        ("`petite`", "petite --script work.scm", Goal::None),
    ];
    for (name, text) in workloads {
        bench.write("work.scm", text);
        for (peer, command, goal) in peers {
            let rounds = race(bench, "letstar run --scheme builtin work.scm", command);
            report::time(&format!("{name} on the built-in engine, beside {peer}"), rounds, goal);
        }
    }
    bench.write("short.scm", &programs::fib_in_scheme(5));
    let rounds =
        bench.rounds(201, ["letstar run --scheme builtin short.scm", "letstar check short.scm"]);
    let times = rounds.iter().map(|both| both.map(|it| it.elapsed));
    report::time(
        "a short program on the built-in engine, beside its `check` (elapsed)",
        times,
        Goal::Within(0.001),
    );
}
