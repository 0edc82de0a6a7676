//! Emitted libraries that export macros, and that share others.

use crate::support::{Folder, in_parallel};

/// A target, the extension of its files, the command that runs `client`, and how that imports.
const KINDS: [(&str, &str, &str, &str); 3] = [
    ("r6rs", "sls", "chezscheme --libdirs . --program client", "(import (rnrs) (@))"),
    ("r7rs", "scm", "guile --no-auto-compile -L . client", "(import (@))"),
    ("racket", "rkt", "racket client", "#lang racket/base\n(require \"@.rkt\")"),
];

/// Emits each library, given as its name and its arguments, and runs a client of them all.
fn assert_client_prints(
    files: &[(&str, &str)],
    libraries: &[(&str, &str)],
    client: &str,
    expected: &str,
) {
    in_parallel(&KINDS, |(target, extension, command, import)| {
        let folder = Folder::with(files);
        for (name, arguments) in libraries {
            let emit = format!(
                "emit {arguments} --library {name} --target {target} -o {name}.{extension}"
            );
            let outcome = folder.letstar(&emit);
            assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""));
        }
        let names = Vec::from_iter(libraries.iter().map(|it| it.0));
        let between = if *target == "racket" { ".rkt\" \"" } else { ") (" };
        folder.write("client", import.replace('@', &names.join(between)) + client);
        assert_eq!(folder.shell(command).succeeds(), expected, "{target}");
    });
}

const TALLY: &str = "(define-library (tally) (export counted total sum)
  (import (scheme base) (rename (only (srfi 1) fold) (fold sum)))
  (begin (define n 0)
         (define (total) n)
         (define (size x) (vector-length (vector-copy x 1)))
         (define-syntax add! (syntax-rules () ((_ place by) (set! place (+ place by)))))
         (define-syntax counted
           (syntax-rules ::: (by)
             ((_ by k e :::) (begin (add! n k) e :::))
             ((_ e) (guard (why (#t (if why (add! n (size #(a b)))) `(n ,n))) (case 1 ((1) => (lambda (k) (raise e))))))))))";

#[test]
fn a_library_exports_its_pattern_macros() {
    let client = "(define n 'mine) (write (counted by 5 n)) (write (counted 1)) (write (sum + (total) '(1)))";
    for flags in ["tally.sld", "tally.sld -O"] {
        assert_client_prints(&[("tally.sld", TALLY)], &[("tally", flags)], client, "mine(n 6)7");
    }
    let module = "(interface M (syntax twice))
                  (module ((exports M)) (define (two x) (list x x)) (define-syntax twice (syntax-rules () ((_ x) (two 'x)))))";
    assert_client_prints(
        &[("source.ss", module)],
        &[("m", "source.ss")],
        "(write (M.twice two))",
        "(two two)",
    );
}

#[test]
fn two_libraries_share_the_state_of_a_third() {
    let user = |name| {
        format!(
            "(define-library ({name}) (export {name}!) (import (scheme base) (tally))
                                  (begin (define ({name}!) (counted by 1 (total)))))"
        )
    };
    let files = [("tally.sld", TALLY), ("a.sld", &user("a")), ("b.sld", &user("b"))];
    let libraries =
        [("tally", "tally.sld"), ("a", "a.sld --shared tally"), ("b", "b.sld --shared tally")];
    assert_client_prints(&files, &libraries, "(write (a!)) (write (b!)) (write (total))", "122");
}

#[test]
fn two_libraries_share_the_opaque_type_of_a_third() {
    let files = [
        (
            "coin.eopl",
            "module coin interface [opaque t  one : t  worth : (t -> int)]
                       body [type t = int  one = 5  worth = proc (c : t) c]",
        ),
        ("mint.eopl", "module mint interface [make : (-> coin.t)] body [make = proc () coin.one]"),
        (
            "shop.eopl",
            "module shop interface [accept : (coin.t -> int)] body [accept = coin.worth]",
        ),
    ];
    let libraries = [
        ("coin", "coin.eopl"),
        ("mint", "mint.eopl --shared coin=coin.eopl"),
        ("shop", "shop.eopl --shared coin=coin.eopl"),
    ];
    assert_client_prints(
        &files,
        &libraries,
        "(write (shop.accept (mint.make))) (write (coin.worth (mint.make)))",
        "55",
    );
}

#[test]
fn odd_names_stay_apart_and_a_file_can_be_written_twice() {
    let text = "(define-library (odd) (export 2d-point +pi+ |a b| a_b save) (import (scheme base) (scheme file) (scheme write))
                  (begin (define 2d-point 1) (define +pi+ '1+) (define |a b| 3) (define a_b 4)
                         (define (save) (with-output-to-file \"saved\" (lambda () (write 1)))
                                        (call-with-output-file \"saved\" (lambda (port) (write 2 port))))))";
    assert_client_prints(
        &[("odd.sld", text)],
        &[("odd", "odd.sld")],
        "(save) (save) (write a_b)",
        "4",
    );
    let folder = Folder::with(&[
        ("odd.sld", text),
        ("client", "(import (odd)) (display (list 2d-point +pi+ |a b|))"),
    ]);
    let script =
        "letstar emit odd.sld --library odd -o odd.sls && chezscheme --libdirs . --script client";
    assert_eq!(folder.shell(script).succeeds(), "(1 1+ 3)");
}

#[test]
fn a_library_exports_only_the_sound_rules_of_a_macro() {
    let library = "(define-library (odd) (export some none) (import (scheme base))
      (begin (define-syntax some (syntax-rules ::: () ((_ a a) 1) ((_ a :::) '(a :::)) (stray)))
             (define-syntax none (syntax-rules ((_ x) 'x)))))";
    in_parallel(&KINDS, |(target, extension, command, import)| {
        let client = import.replace('@', "odd") + "(write (some 1 2))";
        let folder = Folder::with(&[("source.sld", library), ("client", &client)]);
        let emit = format!("emit source.sld --library odd --target {target} -o odd.{extension}");
        assert!(folder.letstar(&emit).stderr.contains("[W0601]"));
        assert_eq!(folder.shell(command).succeeds(), "(1 2)", "{target}");
    });
}
