//! Writing Scheme at the REPL: from the top down, and inside libraries.

use super::{assert_session, on_every_host};
use crate::support::{ALL_HOSTS, Folder};

const COUNTER: (&str, &str) = (
    "a/b.sld",
    "(define-library (a b) (export next) (import (scheme base))
       (begin (define step 2) (define (grow n) (+ n step)) (define (next n) (grow n))))",
);

#[test]
fn a_procedure_may_mention_what_comes_later() {
    on_every_host(
        &[],
        "--syntax scheme",
        "
        > (define (main) (helper limit))
        ! `helper` is not defined yet
        ! `limit` is not defined yet
        > (define (helper n) (* n 2))
        > (main)
        ! <entry 1>:1: `limit` is not defined yet
        > limit
        ! error[E0411]
        > (define limit 4)
        > (main)
        8",
    );
}

#[test]
fn a_library_or_a_module_can_be_entered() {
    on_every_host(
        &[COUNTER],
        "--syntax scheme",
        "
        > :enter (a b)
        > (grow step)
        4
        > (import (srfi 1))
        > (define (grow n) (fold + n (list step step)))
        > :enter
        > (import (a b))
        > (next 1)
        5
        > step
        ! `step`
        > (interface Safe (value peek))
        > (module ((exports Safe)) (define secret 1) (define (peek) secret))
        > :enter Nothing
        ! cannot be entered
        > :enter Safe
        > (define secret (+ secret 1))
        > (peek)
        2",
    );
}

#[test]
fn a_directive_lasts() {
    assert_session(
        &Folder::with(&[]),
        "--syntax scheme",
        "
        > #!fold-case
        > 'ABC
        abc
        > 'DEF #!no-fold-case
        def
        > 'ABC
        ABC",
    );
}

#[test]
fn an_import_of_a_changed_library_asks_for_a_reload() {
    assert_session(
        &Folder::with(&[COUNTER]),
        "",
        r#"
        > (import (a b) (scheme file) (scheme write))
        > (with-output-to-file "a/b.sld" (lambda () (write '(define-library (a b) (export (rename - next)) (import (scheme base))))))
        > (import (a b))
        ! a/b.sld has changed since it was read; `:reload`
        > (next 1)
        3
        > :reload
        > (next 1)
        -1"#,
    );
}

#[test]
fn a_file_that_is_never_closed_keeps_its_text() {
    for host in ALL_HOSTS {
        for ending in ["", "(exit 0)", ":quit"] {
            let folder = Folder::with(&[]);
            let entries = format!(
                "(define port (open-output-file \"log\"))\n(display \"kept\" port)\n{ending}\n"
            );
            super::talk(&folder, &format!("--scheme {host}"), &entries).succeeds();
            assert_eq!(folder.read("log"), "kept", "{host} {ending}");
        }
    }
}
