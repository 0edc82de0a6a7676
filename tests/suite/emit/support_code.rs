//! Where the support code goes: after the program, or into a file of its own.

use crate::support::{Folder, project_path};

const WORDS: &str = "words/main.scm";

fn words() -> (Folder, String) {
    let folder = Folder::with(&[("out/here", ""), ("elsewhere/here", "")]);
    folder.copy_in(&project_path("examples/standard"), ".");
    let prints = folder.read("words.out");
    (folder, prints)
}

#[test]
fn a_program_loads_its_support_from_any_folder() {
    let (folder, prints) = words();
    for (target, host) in [
        ("scheme", "chezscheme --script"),
        ("racket", "racket"),
        ("guile", "guile --no-auto-compile"),
        ("r6rs", "chezscheme --program"),
        ("r7rs", "guile --no-auto-compile --r7rs"),
    ] {
        for support in ["out/it s.rkt", "above.rkt"] {
            let emit =
                format!("letstar emit {WORDS} --target {target} -o out/p --support '{support}'");
            let run = format!("cd elsewhere && {host} ../out/p && cd ../out && {host} p");
            let outcome = folder.shell(&format!("{emit} && {run}"));
            assert_eq!(outcome.stdout, prints.repeat(2), "{target} {support}: {}", outcome.stderr);
            assert!(folder.read("out/p").lines().count() <= 70, "{target}");
        }
    }
}

#[test]
fn the_two_files_can_move_together() {
    let (folder, prints) = words();
    for (target, host) in [("chez", "chezscheme --script"), ("racket", "racket")] {
        let emit = format!("letstar emit {WORDS} -O --target {target} -o out/p --support out/s");
        let script = format!("{emit} && mv out/p out/s elsewhere && {host} elsewhere/p");
        assert_eq!(folder.shell(&script).succeeds(), prints);
    }
}

#[test]
fn a_typed_program_runs_on_each_host_that_its_heading_names() {
    let folder =
        Folder::with(&[("a.eopl", "module m = [a = 1 b = 2] (List.reverse list(m.a, m.b))")]);
    folder.letstar("emit a.eopl -o a.ss --support s.ss").succeeds();
    folder.letstar("emit a.eopl -o one.ss").succeeds();
    for command in [
        "chezscheme --script a.ss",
        "XDG_CACHE_HOME=cache guile a.ss",
        "chezscheme --script one.ss",
        "XDG_CACHE_HOME=cache guile one.ss",
        "racket -f one.ss",
    ] {
        assert_eq!(folder.shell(command).stdout, "(2 1)\n", "{command}");
    }
    assert!(!folder.read("a.ss").contains("racket"));
}

#[test]
fn the_support_overwrites_neither_the_program_nor_a_source() {
    let (folder, _) = words();
    for support in ["p", WORDS, "-"] {
        folder.letstar(&format!("emit {WORDS} -o p --support {support}")).fails(2);
    }
}

#[test]
fn effects_keep_their_order_when_libraries_move() {
    let library = |name: &str, rest: &str| {
        format!(
            "(define-library ({name}) (export {name} bump-{name}) (import (scheme base) (scheme write) {rest})
               (begin (define {name} 0) (display \"{name} \")
                      (define-syntax bump-{name} (syntax-rules () ((_) (set! {name} (+ {name} 1)))))))"
        )
    };
    let main = "(import (scheme base) (scheme write) (early) (own) (late))
                (bump-early) (bump-late) (write (list early late))";
    let folder = Folder::with(&[
        ("far/early.sld", &library("early", "")),
        ("own.sld", &library("own", "")),
        ("far/late.sld", &library("late", "")),
        ("main.scm", main),
    ]);
    for (target, host) in [("chez", "chezscheme --script"), ("racket", "racket")] {
        for flags in ["", "--support s", "-O"] {
            let script =
                format!("letstar emit main.scm -I far --target {target} {flags} -o p && {host} p");
            assert_eq!(
                folder.shell(&script).succeeds(),
                "early own late (1 1)",
                "{target} {flags}"
            );
        }
    }
}

#[test]
fn racket_copies_literals_although_the_program_comes_first() {
    let main = "(import (scheme base) (scheme write))
                (define (items . more) '(1 2)) (set-car! (items) 3) (write (items))";
    let folder = Folder::with(&[("main.scm", main)]);
    assert_eq!(folder.shell("letstar emit main.scm -o p.rkt && racket p.rkt").succeeds(), "(3 2)");
    assert!(folder.read("p.rkt").lines().take(15).any(|it| it == "(define (main)"));
}

#[test]
fn words_is_short_and_opens_with_its_own_comment() {
    let text = words().0.letstar(&format!("emit {WORDS} --target chez")).succeeds();
    assert!(text.lines().count() <= 250, "{text}");
    assert!(text.lines().take(8).any(|line| line.contains(";; Counts the words")), "{text}");
}

#[test]
fn a_library_inside_the_project_is_the_users_own() {
    let library = |name: &str| {
        format!(
            "(define-library ({name}) (export {name}) (import (scheme base))
               (begin (define {name} 1) (define (spare-{name}) 2)))"
        )
    };
    let folder = Folder::with(&[
        ("p/letstar.toml", r#"search = ["lib", "../far", ".hidden"]"#),
        ("p/lib/own.sld", &library("own")),
        ("p/.hidden/fetched.sld", &library("fetched")),
        ("far/other.sld", &library("other")),
        ("p/main.scm", "(import (scheme base) (other) (fetched) (own)) (+ own other fetched)"),
    ]);
    let text = folder.letstar("emit p/main.scm --target chez").succeeds();
    let (program, support) = text.split_once(";;; Support code").unwrap();
    assert!(program.contains("(define (spare-own) 2)"), "{text}");
    assert!(support.contains("library (other)") && support.contains("library (fetched)"), "{text}");
    assert!(!support.contains("spare-"), "{text}");
}

#[test]
fn the_support_keeps_to_eighty_columns() {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("examples/expenses"), ".");
    for target in ["chez", "racket", "guile", "r7rs"] {
        let text = folder.letstar(&format!("emit --target {target}")).succeeds();
        // Closing brackets may pass the margin, and so may a string.
        let mut lines = text.lines().map(|it| it.trim_end_matches(')'));
        let long = lines.find(|line| line.chars().count() > 80 && !line.ends_with('"'));
        assert_eq!(long, None, "for {target}");
    }
}
