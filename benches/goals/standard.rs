//! R7RS programs, one for each kind of work that is easily slow. Each is R6RS too, after a shim.

pub const IMPORTS: &str =
    "(import (scheme base) (scheme case-lambda) (scheme file) (scheme inexact)
                                   (scheme read) (scheme write))";

pub const TEN_LINES: &str = "(import (scheme base) (scheme write) (srfi 1))
    (define (mean numbers)
      (/ (fold + 0 numbers) (length numbers)))
    (define (spread numbers)
      (- (reduce max 0 numbers) (reduce min 0 numbers)))
    (define marks (filter even? (iota 20)))
    (display (mean marks))
    (newline)
    (display (spread marks))
    (newline)";

pub struct Workload {
    pub name: &'static str,
    /// Definitions, and what stands for them in R6RS.
    pub preamble: [&'static str; 2],
    pub text: &'static str,
}

const NO_PREAMBLE: [&str; 2] = ["", ""];

/// The file that the workloads read.
pub fn data() -> String {
    crate::programs::each(0..20_000, |i| {
        format!("(entry {i} (name word{}) (tags red green blue))\n", i % 97)
    })
}

pub const WORKLOADS: &[Workload] = &[
    Workload {
        name: "decimals",
        preamble: NO_PREAMBLE,
        text: "
        (define (fall height speed steps)
          (if (= steps 0)
              height
              (let ((speed (- (* speed 0.999) 0.01)))
                (if (< height 0.0)
                    (fall (abs height) (abs speed) (- steps 1))
                    (fall (+ height speed) speed (- steps 1))))))
        (display (exact (floor (fall 100.0 0.0 30000000))))",
    },
    Workload {
        name: "divisions",
        preamble: NO_PREAMBLE,
        text: "
        (define (steps n count)
          (cond ((= n 1) count)
                ((even? n) (steps (quotient n 2) (+ count 1)))
                (else (steps (+ (* 3 n) 1) (+ count 1)))))
        (display (do ((n 1 (+ n 1)) (most 0 (max most (steps n 0)))) ((= n 700000) most)))",
    },
    Workload {
        name: "records",
        preamble: [
            "(define-record-type node (make-node left right) node? (left node-left) (right node-right))",
            "(define-record-type node (fields left right))",
        ],
        text: "
        (define (grow depth) (if (= depth 0) #f (make-node (grow (- depth 1)) (grow (- depth 1)))))
        (define (size tree) (if (node? tree) (+ 1 (size (node-left tree)) (size (node-right tree))) 0))
        (display (do ((round 0 (+ round 1)) (sum 0 (+ sum (size (grow 12))))) ((= round 10000) sum)))",
    },
    Workload {
        name: "optional arguments",
        preamble: NO_PREAMBLE,
        text: "
        (define (advance n . step) (+ n (if (null? step) 1 (car step))))
        (define scale (case-lambda ((n) (scale n 2)) ((n by) (* n by))))
        (display (do ((n 0 (advance n)) (sum 0 (advance sum (scale 3)))) ((= n 200000000) sum)))",
    },
    Workload {
        name: "mapping",
        preamble: NO_PREAMBLE,
        text: "
        (define row '(1 2 3 4 5 6 7 8))
        (define (dot a b) (apply + (map * a b)))
        (display (do ((round 0 (+ round 1)) (sum 0 (+ sum (dot row (map - row))))) ((= round 3000000) sum)))",
    },
    Workload {
        name: "reading",
        preamble: ["", "(define read-line get-line)"],
        text: "
        (define (count take)
          (call-with-input-file \"data.txt\"
            (lambda (port) (do ((n 0 (+ n 1))) ((eof-object? (take port)) n)))))
        (display (do ((round 0 (+ round 1)) (sum 0 (+ sum (count read) (count read-line)))) ((= round 15) sum)))",
    },
    Workload {
        name: "a hot loop beside `call/cc`",
        preamble: NO_PREAMBLE,
        text: "
        (define (less n) (- n 1))
        (define (go n) (if (< n 2) n (+ (go (less n)) (go (less (less n))))))
        (display (call/cc (lambda (leave) (leave (go 40)))))",
    },
];
