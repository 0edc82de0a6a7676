//! What an emitted file prints depends on its program alone.

use super::choices::{Choices, for_all};
use crate::support::{Folder, TARGETS};

/// Each has a hole for an integer, and gives an integer.
const FORMS: [&str; 14] = [
    "(+ 1 $)",
    "(do ((loop 0 (+ loop 1)) (sum $ (+ sum loop))) ((= loop 3) sum))",
    "(guard (e ((symbol? e) 0) ((and (pair? e) e) => car)) (raise (list $)))",
    "(parameterize ((level $)) (level))",
    "(cadr `(a ,$ ,@(list 1 2) . end))",
    "(vector-ref `#(a ,$) 1)",
    "(point-x (make-point $ 0))",
    "(let ((p (make-point 0 0))) (set-y! p $) (point-y p))",
    "(let () (define-values (q r) (floor/ $ 3)) (+ q r))",
    "(call/cc (lambda (k) (+ 1 (k $))))",
    "(let ((cell (list 0))) (set-car! cell $) (car cell))",
    "(string-length (make-string (modulo $ 5) #\\λ))",
    "(exact (round (* $ (atan 1))))",
    "(case (modulo $ 2) ((0) 10) (else 11))",
];

const DEFINITIONS: &str =
    "(define-record-type point (make-point x y) point? (x point-x) (y point-y set-y!))
    (define level (make-parameter 0 (lambda (n) (* n 2))))";

/// Each changes what the program needs of its host.
const UNUSED: [&str; 7] = [
    "(define (unused-1 p) (set-cdr! p 1))",
    "(define (unused-2 s) (string-set! s 0 #\\a))",
    "(define (unused-3) (call/cc dynamic-wind))",
    "(define (unused-4) (guard (e (#t 1.5)) (read-line)))",
    "(define (unused-5) (vector-set! #(1) 0 (string->symbol \"a b\")))",
    "(define-record-type unused-6 (make-unused) unused?)",
    "(define (catch . file-env) (string->number \"1\"))",
];

const IMPORTS: &str = "(import (scheme base) (scheme write) (scheme inexact))";

fn expression(choices: &mut Choices, leaf: &str) -> String {
    (0..=choices.below(4))
        .fold(leaf.to_owned(), |inner, _| choices.pick(&FORMS).unwrap().replace('$', &inner))
}

#[test]
fn unused_definitions_flags_and_targets_never_change_the_output() {
    for_all(8, |choices| {
        let results = Vec::from_iter((0..3).map(|n| expression(choices, &n.to_string())));
        let body = format!("{DEFINITIONS}\n(write (list 'é {}))", results.join("\n"));
        let folder = Folder::with(&[("plain.scm", &format!("{IMPORTS}\n{body}"))]);
        let expected = folder.letstar("run --scheme builtin plain.scm").succeeds();
        for target in &TARGETS {
            let unused = String::from_iter(UNUSED.into_iter().filter(|_| choices.one_in(3)));
            let text = format!("{IMPORTS}\n{unused}\n{body}");
            folder.write("main.scm", &text);
            let options = [
                &["", "-O"][..],
                &["", "--layout flat", "--layout nested"],
                &["", "--support part.ss"],
            ];
            let flags = options.map(|it| choices.pick(it).unwrap()).join(" ");
            let printed = folder.emit_and_run(target, &format!("{flags} main.scm")).succeeds();
            assert_eq!(printed, expected, "{} {flags}\n{text}", target.name);
        }
    });
}

/// The target, the library's file, the client's first line, and the command that runs it.
const CLIENTS: [[&str; 4]; 3] = [
    ["r6rs", "made.sls", "(import (made))", "chezscheme --script client"],
    ["r7rs", "made.scm", "(import (made))", "guile --no-auto-compile -L . client"],
    ["racket", "made.rkt", "#lang racket/base\n(require \"made.rkt\")", "racket client"],
];

#[test]
fn a_library_gives_the_hosts_client_what_it_gives_ours() {
    for_all(6, |choices| {
        let [procedure, template, assigned] = [(); 3].map(|()| expression(choices, "n"));
        let library = format!(
            "(define-library (made) (export f each bump! level) {IMPORTS} (begin
               (define-syntax each (syntax-rules () ((_) '()) ((_ n more ...) (cons {template} (each more ...)))))
               (define-syntax bump! (syntax-rules () ((_ n) (begin (set! total (+ total {assigned})) total))))
               {DEFINITIONS}
               (define total 0)
               (define (f n) {procedure})))"
        );
        let client = "(display (f 3)) (display (let ((k 1) (p 2)) (each k p)))
            (display (bump! 1)) (display (bump! 2)) (display (parameterize ((level 4)) (level))) (display (level))";
        let folder = Folder::with(&[
            ("made.sld", &library),
            ("main.scm", &format!("{IMPORTS} (import (made)) {client}")),
        ]);
        let expected = folder.letstar("run --scheme builtin main.scm").succeeds();
        for [target, file, opening, command] in CLIENTS {
            let folder = Folder::with(&[
                ("source.sld", &library),
                ("client", &format!("{opening}\n{client}")),
            ]);
            let emit =
                format!("letstar emit source.sld --library made --target {target} -o {file}");
            let printed = folder.shell(&format!("{emit} && LC_ALL=C {command}")).succeeds();
            // Racket shows a mutable list in braces.
            assert_eq!(
                printed.replace('{', "(").replace('}', ")"),
                expected,
                "{target}\n{library}"
            );
        }
    });
}

fn numeral(choices: &mut Choices) -> String {
    let parts: [&[&str]; 4] = [
        &["", "", "#e", "#i", "#x"],
        &["", "-", "+"],
        &["0", "7", "12.5", ".25", "3/4", "100.", "1/0x"],
        &["", "", "e2", "e-3", "e320", "e-340", "e400", "e999x"],
    ];
    let text = parts.map(|it| choices.pick(it).unwrap()).concat();
    // Chez has fractions with exponents, and points in any radix, and R7RS has neither.
    let is_chez_only = (text.contains('/') && text.rfind('e') > text.find('/'))
        || (text.contains("#x") && text.contains('.'));
    if is_chez_only { "1".to_owned() } else { text }
}

#[test]
fn guile_agrees_with_chez_on_numerals_characters_and_read() {
    for_all(3, |choices| {
        let numerals = Vec::from_iter((0..40).map(|_| numeral(choices))).join("\" \"");
        // Latin, Greek, Cyrillic, spaces, and letterlike symbols: blocks that Unicode has long left alone.
        let blocks = [0x0, 0x80, 0x100, 0x380, 0x400, 0x2000, 0x2100, 0x2480];
        let starts = [0x80, choices.pick(&blocks).unwrap(), choices.pick(&blocks).unwrap()]
            .map(|it| it.to_string());
        let text = format!(
            "(import (scheme base) (scheme write) (scheme char) (scheme read))
             (define (show x) (write (if (and (rational? x) (inexact? x)) (list 'about (exact x)) x)) (newline))
             (for-each (lambda (text) (show (string->number text))
                         (show (guard (e (#t 'refused)) (read (open-input-string text)))))
                       '(\"{numerals}\"))
             (for-each (lambda (start)
                         (do ((code start (+ code 1))) ((= code (+ start 128)))
                           (let ((c (integer->char code)))
                             (show (list code (char-whitespace? c) (char-lower-case? c) (char-upper-case? c)
                                         (char-alphabetic? c) (char-numeric? c) (digit-value c)
                                         (char->integer (char-upcase c)) (char->integer (char-downcase c)))))))
                       '({}))",
            starts.join(" ")
        );
        let folder = Folder::with(&[("main.scm", &text)]);
        let [chez, guile] =
            [0, 2].map(|it| folder.emit_and_run(&TARGETS[it], "main.scm").succeeds());
        let different = Vec::from_iter(
            chez.lines().zip(guile.lines()).enumerate().filter(|(_, (a, b))| a != b),
        );
        assert!(different.is_empty() && chez.len() == guile.len(), "{different:?}\n{numerals}");
    });
}
