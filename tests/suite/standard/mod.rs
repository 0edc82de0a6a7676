//! R7RS: its procedures and syntax on each host, and its libraries.

mod chez;
mod daily;
mod emitted;
mod libraries;
mod projects;
mod r6rs;

use crate::support::{ALL_HOSTS, Folder, in_parallel, letstar, project_path};

fn programs() -> Folder {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("tests/suite/standard/programs"), ".");
    folder
}

const PORTABLE: [&str; 5] = ["data", "control", "ports", "srfis", "everyday"];

#[test]
fn the_standard_libraries_mean_the_same_on_every_host() {
    let everywhere = PORTABLE.iter().flat_map(|&name| ALL_HOSTS.map(|host| (name, host, "")));
    let optimised = PORTABLE.map(|name| (name, "chez", "-O"));
    let cases = Vec::from_iter(
        everywhere.chain(optimised).chain(ALL_HOSTS.map(|host| ("system", host, ""))),
    );
    in_parallel(&cases, |(name, host, flags)| {
        let printed =
            programs().letstar(&format!("run {flags} --scheme {host} {name}.scm")).succeeds();
        assert_eq!(printed, "done", "{name} on {host}");
    });
}

#[test]
fn an_emitted_program_needs_nothing_but_its_host() {
    let targets = [
        ("scheme", "chezscheme --script"),
        ("r6rs", "chezscheme --program"),
        ("racket", "racket"),
        ("guile", "guile --no-auto-compile"),
        ("r7rs", "guile --no-auto-compile --r7rs"),
    ];
    in_parallel(&targets, |(target, host)| {
        let script =
            format!("letstar emit srfis.scm --target {target} -o out && rm *.s* && {host} out");
        assert_eq!(programs().shell(&script).succeeds(), "done", "{target}");
    });
}

#[test]
fn a_call_whose_shape_agrees_is_the_hosts_own() {
    let emitted =
        letstar("emit", "main.scm", "(import (scheme base)) (map car (member 1 '()))").succeeds();
    assert!(
        emitted.ends_with("\n\n(map car (member 1 '()))\n") && !emitted.contains("define"),
        "{emitted}"
    );
}

#[test]
fn a_program_gets_its_arguments() {
    let folder = Folder::with(&[(
        "main.scm",
        "(import (scheme write) (scheme process-context)) (write (command-line))",
    )]);
    for host in ALL_HOSTS {
        let printed = folder.letstar(&format!("run --scheme {host} main.scm -- -x two")).succeeds();
        assert_eq!(printed, r#"("main.scm" "-x" "two")"#, "{host}");
    }
}

#[test]
fn a_program_takes_values_from_its_host() {
    let cases = [
        ("chez", "Chez", "(only (host (chezscheme)) list-head)", "list-head"),
        ("racket", "Racket", "(only (host racket/list) take)", "take"),
        ("guile", "Guile", "(rename (only (host (guile)) list-head) (list-head front))", "front"),
    ];
    for (host, title, set, name) in cases {
        let text = format!("(import (scheme base) (scheme write) {set})
                            (define all (list 1 2 3)) (set-car! all 0) (write (cdr ({name} all 2)))");
        for other in ALL_HOSTS {
            let outcome = letstar(&format!("run --scheme {other}"), "main.scm", &text);
            match other == host {
                true => assert_eq!(outcome.succeeds(), "(2)"),
                false => assert!(outcome.fails(2).contains(&format!("needs {title}"))),
            }
        }
    }
}

#[test]
fn older_code_shares_errors_and_promises_with_the_standard() {
    let text = "(interface Old (value fail) (value later))
                (module ((exports Old)) (define (fail) (error 'old \"no\")) (define later (delay 4)))
                (import (scheme base) (scheme lazy))
                (write (list (guard (e (#t (error-object-message e))) (Old#fail)) (force Old#later)))";
    crate::support::assert_prints(&ALL_HOSTS, "main.scm", text, "(\"old: no\" 4)");
}

#[test]
fn the_program_is_at_the_top_or_the_heading_says_where() {
    for target in ["scheme", "chez", "racket"] {
        let emitted = |operand: &str, layout: &str| {
            let text = format!("(import (scheme base) (scheme write)) (display {operand})");
            letstar(&format!("emit --target {target} --layout {layout}"), "main.scm", &text)
                .succeeds()
        };
        let (short, long) = (emitted("\"hi\"", "auto"), emitted("'(hi)", "flat"));
        assert!(emitted("'(hi)", "auto").lines().take(15).any(|it| it.contains("display '(hi)")));
        assert!(short.lines().count() <= 10 && short.ends_with("\n(display \"hi\")\n"), "{short}");
        let line = long.split_once("starts at line ").unwrap().1.split_once('.').unwrap().0;
        assert_eq!(
            long.lines().nth(line.parse::<usize>().unwrap() - 1),
            Some("(r7rs:display '(hi))")
        );
    }
}

#[test]
fn an_r6rs_program_has_every_standard_procedure() {
    in_parallel(&[&PORTABLE[..], &["system"]].concat(), |name| {
        let script =
            format!("letstar emit {name}.scm --target r6rs -o out && chezscheme --program out");
        assert_eq!(programs().shell(&script).succeeds(), "done", "{name}");
    });
}
