//! The built-in libraries beside the hosts' own, and how the support code grows with its data.

use crate::measure::Bench;
use crate::report::{self, Goal};
use crate::running::{Host, race};

const IMPORTS: &str = "(import (scheme base) (scheme write) (scheme read) (scheme char)
                               (srfi 1) (srfi 13) (srfi 69) (srfi 132))";

const NUMBERS: &str = "
    (define (numbers n) (if (= n 0) '() (cons (modulo (* n 7919) 100003) (numbers (- n 1)))))
    (define (repeat n work) (if (= n 1) (work) (begin (work) (repeat (- n 1) work))))";

const TABLES: &str = "
    (define keys (map number->string (numbers 100000)))
    (define (fill)
      (let ((table (NEW)))
        (for-each (lambda (key) (SET table key (+ 1 (REF table key 0)))) keys)
        (apply + (map (lambda (key) (REF table key 0)) keys))))
    (display (repeat 20 fill))";

const SORTING: &str = "
    (define items (numbers 100000))
    (define (sorted less? items) SORT)
    (display (repeat 60 (lambda () (car (sorted (lambda (a b) (> a b)) items)))))";

const SEARCH: &str = r#"
    (define text (apply string-append (map number->string (numbers 20000))))
    (display (repeat 2000 (lambda () (and (CONTAINS text "1234567") #t))))"#;

type Words = &'static [(&'static str, &'static str)];

pub fn against_hosts(bench: &Bench) {
    let ours: Words = &[
        ("NEW", "make-hash-table string=?"),
        ("SET", "hash-table-set!"),
        ("REF", "hash-table-ref/default"),
        ("SORT", "(list-sort less? items)"),
        ("CONTAINS", "string-contains"),
    ];
    let chez: Words = &[
        ("NEW", "make-hashtable string-hash string=?"),
        ("SET", "hashtable-set!"),
        ("REF", "hashtable-ref"),
        ("SORT", "(list-sort less? items)"),
    ];
    let racket: Words = &[
        ("NEW", "make-hash"),
        ("SET", "hash-set!"),
        ("REF", "hash-ref"),
        ("SORT", "(sort items less?)"),
        ("CONTAINS", "string-contains?"),
    ];
    let spelt = |text: &str, words: Words| {
        words.iter().fold(format!("{NUMBERS}{text}"), |text, (word, own)| text.replace(word, own))
    };
    for (host, theirs, preamble) in
        [(Host::Chez, chez, ""), (Host::Racket, racket, "(require racket/string)")]
    {
        for (name, text) in [("tables", TABLES), ("sorting", SORTING), ("string search", SEARCH)] {
            let plain = spelt(text, theirs);
            // Chez has no search of its own.
            if plain.contains("CONTAINS") {
                continue;
            }
            let plain = host.plain(bench, "plain", &format!("{preamble}{plain}"));
            let emitted = host.emitted(
                bench,
                "work",
                "scm",
                "-O",
                &format!("{IMPORTS}{}", spelt(text, ours)),
            );
            let what = format!("{name} of the SRFIs with `-O` on {host:?}, beside its own");
            report::time(&what, race(bench, &emitted, &plain), Goal::AtMostTimes(1.3));
        }
    }
}

const SHAPES: [(&str, &str); 8] = [
    (
        "`write-shared` of shared items",
        "(let ((all (map list (iota n)))) (written write-shared (append all all)))",
    ),
    (
        "`write` of a circle",
        "(let ((all (iota n))) (set-cdr! (last-pair all) all) (written write all))",
    ),
    (
        "`read` of labels",
        "(let ((all (map list (iota n)))) (read (open-input-string (written write-shared (append all all)))))",
    ),
    (
        "`equal?` of circles",
        "(let ((a (iota n)) (b (iota n))) (set-cdr! (last-pair a) a) (set-cdr! (last-pair b) b) (equal? a b))",
    ),
    ("records as keys", "(fill (map make-key (iota n)))"),
    (
        "long similar strings as keys",
        "(fill (map (lambda (i) (string-append filler (number->string i) filler)) (iota n)))",
    ),
    (
        "`bytevector-copy` and `bytevector-append`",
        "(let ((bytes (make-bytevector (* 100 n) 1))) (bytevector-append (bytevector-copy bytes 1) bytes))",
    ),
    (
        "a long line through ports and UTF-8",
        "(utf8->string (string->utf8 (string-upcase (read-line (open-input-string (make-string (* 10 n) #\\a))))))",
    ),
];

pub fn growth(bench: &Bench) {
    for (shape, work) in SHAPES {
        for size in [10_000, 100_000] {
            let text = format!(
                "{IMPORTS} (define n {size}) (define filler (make-string 100 #\\x))
                 (define-record-type key (make-key number) key? (number number))
                 (define (written print x) (let ((port (open-output-string))) (print x port) (get-output-string port)))
                 (define (fill keys) (let ((table (make-hash-table))) (for-each (lambda (key) (hash-table-set! table key 0)) keys) table))
                 (display (and {work} #t))"
            );
            bench.write(&format!("{size}.scm"), &text);
        }
        for host in ["chez", "racket", "guile", "builtin"] {
            let on = |size| format!("letstar run --scheme {host} {size}.scm");
            let rounds = bench.rounds(3, [&on(100_000), &on(10_000)]);
            let what = format!("{shape} on {host}: 100,000, beside 10,000");
            report::time(
                &what,
                rounds.iter().map(|both| both.map(|it| it.cpu)),
                Goal::AtMostTimes(12.0),
            );
            report::memory(
                "the same, memory",
                rounds.iter().map(|both| both.map(|it| it.megabytes)),
                Goal::AtMostTimes(12.0),
            );
        }
    }
}
