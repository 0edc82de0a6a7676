//! A program has one meaning on every host, and loses nothing however it ends.

use crate::support::{ALL_HOSTS, Folder, assert_prints, in_parallel, letstar};

const IMPORTS: &str =
    "(import (scheme base) (scheme write) (scheme file) (scheme process-context))";

fn program(text: &str) -> Folder {
    Folder::with(&[("a.scm", &format!("{IMPORTS} {text}"))])
}

#[test]
fn a_file_that_is_never_closed_keeps_its_text_after_a_fault() {
    for host in ALL_HOSTS {
        let folder = program("(display 'kept (open-output-file \"log\")) (car (read-line))");
        folder.letstar(&format!("run --scheme {host} a.scm")).fails(3);
        assert_eq!(folder.read("log"), "kept", "{host}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_at_the_end_is_a_fault() {
    for host in ALL_HOSTS {
        let folder = program("(display 'lost (open-output-file \"full\"))");
        folder.shell(&format!("ln -s /dev/full full; letstar run --scheme {host} a.scm")).fails(3);
    }
}

#[cfg(unix)]
mod stopping {
    use std::fs::File;
    use std::process::{Child, Command};
    use std::time::Duration;

    use super::*;
    use crate::support::{LETSTAR, REAL_HOSTS};

    fn eventually(what: &str, holds: impl Fn() -> bool) {
        let tries = (0..1200).map(|_| std::thread::sleep(Duration::from_millis(50)));
        assert!(tries.into_iter().any(|()| holds()), "{what}");
    }

    /// It has displayed a word, and spins.
    fn spinning(host: &str) -> (Folder, Child) {
        let folder = program(
            "(display 'shown) (close-port (open-output-file \"ready\")) (let spin () (spin))",
        );
        let output = File::create(folder.path().join("output")).unwrap();
        let mut command = Command::new(LETSTAR);
        command.args(["run", "--scheme", host, "a.scm"]).current_dir(folder.path()).stdout(output);
        let child = command.spawn().unwrap();
        eventually(host, || folder.path().join("ready").exists());
        (folder, child)
    }

    #[test]
    fn ctrl_c_keeps_what_was_displayed() {
        in_parallel(&ALL_HOSTS, |host| {
            let (folder, mut child) = spinning(host);
            folder.shell(&format!("kill -INT {}", child.id())).succeeds();
            assert!(!child.wait().unwrap().success());
            assert_eq!(folder.read("output"), "shown", "{host}");
        });
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn no_host_outlives_a_run_that_is_killed() {
        in_parallel(&REAL_HOSTS, |host| {
            let (folder, mut child) = spinning(host);
            let here = folder.path().canonicalize().unwrap();
            let is_here = |it: std::fs::DirEntry| {
                it.path().join("cwd").read_link().is_ok_and(|it| it == here)
            };
            let anyone_here = || std::fs::read_dir("/proc").unwrap().flatten().any(is_here);
            assert!(anyone_here());
            child.kill().and_then(|()| child.wait()).unwrap();
            eventually(host, || !anyone_here());
        });
    }
}

#[test]
fn records_and_error_objects_print_finitely() {
    let text = format!("{IMPORTS} (define-record-type node (make-node label next) node? (label label) (next next link!))
        (define it (make-node \"a\" #f)) (link! it it) (write it) (display it)
        (write (guard (e (#t e)) (error \"no\" #\\a)))");
    let printed = r#"#0=#<node label: "a" next: #0#>"#.repeat(2)
        + r#"#<error-object message: "no" irritants: (#\a)>"#;
    assert_prints(&ALL_HOSTS, "a.scm", &text, &printed);
}

#[test]
fn leaving_an_inner_extent_leaves_the_outer_alone() {
    let text = format!("{IMPORTS} (define (noted name thunk) (dynamic-wind (lambda () (display name)) thunk (lambda () (display (- name)))))
        (noted 1 (lambda () (call/cc (lambda (k) (noted 2 (lambda () (k 0))))) (guard (e (#t (display e))) (noted 3 (lambda () (raise 'x))))))");
    assert_prints(&ALL_HOSTS, "a.scm", &text, "12-23-3x-1");
}

#[test]
fn a_name_of_a_later_chez_captures_nothing() {
    let folder = Folder::with(&[(
        "a.scm",
        "(define (main) (flsingle 2)) (define (flsingle x) (list 'mine x)) (write (main))",
    )]);
    // The Chez inside Racket has `flsingle`.
    let later = "#lang racket/base
        (require ffi/unsafe/vm)
        (void (vm-eval '(let ([top (copy-environment (scheme-environment))])
          (eval 'flsingle top)
          (load \"out.scm\" (lambda (form) (compile form top)))
          (flush-output-port))))";
    folder.write("later.rkt", later);
    assert_eq!(
        folder.shell("letstar emit a.scm --target chez -o out.scm && racket later.rkt").succeeds(),
        "(mine 2)"
    );
}

#[test]
fn names_arguments_and_variables_are_utf_8_in_any_locale() {
    for host in ALL_HOSTS {
        let folder = program("(close-port (open-output-file \"é.txt\"))
            (write (map string-length (list (cadr (command-line)) (get-environment-variable \"WORD\")))) (display (cdr (command-line)))");
        let printed = folder
            .shell(&format!("WORD=é LC_ALL=C letstar run --scheme {host} a.scm -- é"))
            .succeeds();
        assert_eq!((printed.as_str(), folder.read("é.txt").as_str()), ("(1 1)(é)", ""), "{host}");
    }
}

#[cfg(unix)]
#[test]
fn hosts_are_found_under_their_other_names() {
    let folder = Folder::with(&[(
        "a.scm",
        "(import (scheme base) (scheme write)) (display (cond-expand (letstar-chez 'chez) (letstar-guile 'guile) (else 'engine)))",
    )]);
    let with_only = |set_up: &str| {
        folder.shell(&format!("rm -rf bin; mkdir bin; {set_up}; own=$(command -v letstar); PATH=$PWD/bin $own run a.scm"))
    };
    assert_eq!(with_only("ln -s $(command -v guile) bin/guile3.0").succeeds(), "guile");
    assert_eq!(with_only("ln -s $(command -v petite) bin/petite").succeeds(), "chez");
    let old = with_only(
        "printf '#!/bin/sh\\necho \"guile (GNU Guile) 2.2.7\"' > bin/guile; chmod +x bin/guile",
    );
    assert!(old.stdout == "engine" && old.stderr.contains("Guile 3"), "{old:?}");
}

#[test]
fn a_portable_program_keeps_odd_symbols_and_a_hash_of_one_parameter() {
    let folder = program(
        "(import (srfi 69)) (define table (make-hash-table = (lambda (n) (exact n))))
        (hash-table-set! table 1 '|1+|) (display (hash-table-ref table 1.0))",
    );
    let printed = folder
        .shell("letstar emit a.scm --target r7rs -o out && guile --no-auto-compile --r7rs out")
        .succeeds();
    assert!(printed.contains("1+") && folder.read("out").contains("|1+|"));
}

#[test]
fn a_broken_contract_has_its_place_when_optimised() {
    let typed =
        "module m interface [type t = | A(int) | B(string)] body [type t = | A(int) | B(string)]";
    let folder = Folder::with(&[
        ("m.eopl", typed),
        ("a.scm", "(module ((imports m))\n(m#A.1 (m#B \"x\")))"),
    ]);
    for host in ALL_HOSTS {
        let message = folder.letstar(&format!("run -O --scheme {host} m.eopl a.scm")).fails(3);
        assert!(message.starts_with("a.scm:2:"), "{host}: {message}");
    }
}

#[test]
fn a_depfile_lists_the_project_and_refuses_what_make_would_misread() {
    let folder = Folder::with(&[
        ("letstar.toml", "files = [\"a b.scm\"]"),
        ("a b.scm", "1"),
        ("e=x.scm", "1"),
        ("s;x.scm", "1"),
    ]);
    folder.letstar("emit -o out --depfile out.d").succeeds();
    assert!(folder.read("out.d").starts_with("out: a\\ b.scm letstar.toml\n"));
    for name in ["e=x.scm", "s;x.scm"] {
        assert!(
            folder
                .letstar(&format!("emit {name} -o new --depfile new.d"))
                .fails(2)
                .contains("make")
        );
    }
    assert!(!folder.path().join("new").exists());
}

#[test]
fn a_source_maps_sources_are_urls_from_the_map() {
    let folder = Folder::with(&[("src/a#1 é.scm", "1"), ("maps/keep", "")]);
    folder.shell("letstar emit src/* -o out.scm --source-map maps/out.map").succeeds();
    let map: serde_json::Value = serde_json::from_str(&folder.read("maps/out.map")).unwrap();
    assert_eq!(
        (&map["sources"][0], &map["file"]),
        (&"../src/a%231%20%C3%A9.scm".into(), &"../out.scm".into())
    );
}

#[test]
fn an_import_lasts_until_its_replacement_has_a_value() {
    let text = format!("{IMPORTS} (define square (square 3)) (display square)");
    assert_eq!(letstar("run", "a.scm", &text).succeeds(), "9");
    let folder = Folder::with(&[("a.scm", &text)]);
    assert_eq!(folder.shell("letstar compile a.scm -o a.lso && letstar run a.lso").succeeds(), "9");
}
