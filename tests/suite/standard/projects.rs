//! Projects, the libraries that they find or lack, and their suites of tests.

use crate::support::{
    ALL_HOSTS, Folder, REAL_HOSTS, in_parallel, letstar, project_path, rejection,
};

fn library(name: &str, value: &str) -> String {
    format!(
        "(define-library ({name}) (export it) (import (scheme base)) (begin (define it {value})))"
    )
}

fn user_of(name: &str) -> String {
    format!("(import (scheme write) ({name})) (write it)")
}

#[test]
fn the_example_tool_works_and_passes_its_tests() {
    in_parallel(&ALL_HOSTS, |host| {
        let folder = Folder::with(&[]);
        folder.copy_in(&project_path("examples/expenses"), ".");
        let report =
            folder.letstar(&format!("run --deny-warnings --scheme {host} -- trip.csv day"));
        assert_eq!(report.succeeds(), "Tuesday     87.95\nMonday      54.60\ntotal      142.55\n");
        let tests = folder.letstar(&format!("run --scheme {host} --program tests")).succeeds();
        assert_eq!(tests, "# of expected passes 8\n");
    });
}

#[test]
fn a_file_wins_over_a_later_built_in_library_in_fragments_too() {
    for (name, path) in [("srfi 41", "srfi/41.sld"), ("scheme list", "scheme/list.sld")] {
        let folder = Folder::with(&[("main.scm", &user_of(name)), (path, &library(name, "7"))]);
        let script =
            "letstar compile main.scm -o a.lso && letstar link a.lso -o b.lso && letstar run b.lso";
        assert_eq!(folder.shell(script).succeeds(), "7");
    }
}

#[test]
fn a_library_that_is_lacking_is_identified() {
    for (name, words) in [
        ("scheme set", "SRFI 113, for sets"),
        ("srfi 146", "for mappings"),
        ("srfi 999", "SRFI 999"),
    ] {
        let message = rejection("a.scm", &format!("(import ({name}))"));
        assert!(
            message.contains(words)
                && message.contains("chez-srfi")
                && !message.contains("did you"),
            "{message}"
        );
    }
    assert!(rejection("a.scm", "(import (scheme base)) char-set:digit").contains("(srfi 14)"));
}

#[test]
fn an_import_that_is_not_used_adds_nothing() {
    let emitted = |more: &str| {
        letstar("emit", "a.scm", &format!("(import (scheme base) {more}) (car '(1))")).succeeds()
    };
    let all: String = [13, 14, 41, 48, 64, 111, 125, 128, 132, 133, 139, 158]
        .map(|it| format!("(srfi {it})"))
        .concat();
    assert_eq!(emitted(&all), emitted(""));
}

#[test]
fn a_projects_folders_serve_a_named_file_after_all_others() {
    let folder = Folder::with(&[
        ("p/letstar.toml", "search = [\"lib\"]"),
        ("p/lib/a.sld", &library("a", "1")),
        ("p/.akku/lib/a.sld", &library("a", "2")),
        ("p/.akku/lib/b.sld", &library("b", "3")),
        ("other/a.sld", &library("a", "4")),
        ("p/tests/a.scm", &user_of("a")),
        ("p/tests/b.scm", &user_of("b")),
    ]);
    let script = "letstar run p/tests/a.scm; cd p/tests; letstar run b.scm; LETSTAR_PATH=../../other letstar run a.scm
                  rm ../letstar.toml; letstar run a.scm";
    assert_eq!(folder.shell(script).succeeds(), "1342");
    folder.write("p/letstar.toml", "search = 1");
    folder.write("p/alone.scm", "(display 5)");
    let outcome = folder.letstar("run p/alone.scm");
    assert!(
        outcome.stdout == "5" && outcome.stderr.contains("letstar.toml is wrong"),
        "{outcome:?}"
    );
}

#[test]
fn a_program_is_picked_by_its_name() {
    let project =
        "[[program]]\nfiles = [\"one.scm\"]\n[[program]]\nname = \"second\"\nfiles = [\"two.scm\"]";
    let folder = Folder::with(&[
        ("letstar.toml", project),
        ("one.scm", "(display 1)"),
        ("two.scm", "(display 2)"),
    ]);
    assert_eq!(
        folder.shell("letstar run --program second; letstar run --program one").succeeds(),
        "21"
    );
    assert!(folder.letstar("run --program third").fails(2).contains("only one, second"));
}

#[test]
fn only_ones_own_warnings_are_shown_or_denied() {
    let careless = library("a", "(lambda () (car 1 2))");
    let folder = Folder::with(&[("main.scm", &user_of("a")), ("far/a.sld", &careless)]);
    let quiet = folder.letstar("check -I far --deny-warnings main.scm");
    assert_eq!((quiet.status, quiet.stderr.as_str()), (0, ""));
    assert!(
        folder.letstar("check -I far --all-warnings main.scm").stderr.contains("warning[W0401]")
    );
    folder.write("a.sld", &careless);
    for command in ["check", "run", "emit -o out", "compile a.sld -o out"] {
        assert!(
            folder
                .letstar(&format!("{command} --deny-warnings main.scm"))
                .fails(1)
                .contains("error[W0401]")
        );
    }
    assert!(!folder.path().join("out").exists());
}

#[test]
fn a_failing_suite_fails_the_run_and_names_each_line() {
    let suite = "(import (scheme base) (srfi 64))\n(test-begin \"s\")\n(test-eqv 1 2)\n(test-assert #t)\n(test-assert \"named\" #f)\n(test-end)";
    let folder = Folder::with(&[("t.scm", suite)]);
    folder.letstar("compile t.scm -o t.lso").succeeds();
    let runs = ALL_HOSTS.map(|host| format!("--scheme {host} t.scm"));
    for arguments in runs.iter().map(String::as_str).chain(["-O t.scm", "t.lso"]) {
        let outcome = folder.letstar(&format!("run {arguments}"));
        let names_both =
            ["t.scm:3: FAIL", "t.scm:5: FAIL named"].iter().all(|it| outcome.stdout.contains(it));
        assert!(outcome.status == 3 && names_both, "{arguments}: {outcome:?}");
    }
}

#[test]
fn a_suite_can_ask_its_runner_for_the_counts_after_its_end() {
    let suite = "(import (scheme base) (scheme process-context) (srfi 64))
        (test-begin \"first\") (test-eqv 1 2) (test-end)
        (define earlier (test-runner-fail-count (test-runner-current)))
        (test-group \"second\" (test-eqv 1 2) (test-eqv 1 3))
        (exit (+ (* 10 earlier) (test-runner-fail-count (test-runner-get))))";
    let folder = Folder::with(&[("t.scm", suite)]);
    assert_eq!(folder.shell("letstar emit t.scm -o t.ss && chezscheme --script t.ss").status, 12);
}

#[test]
fn a_fragment_that_lacks_a_library_names_it() {
    let macros = "(define-library (m) (export one) (import (scheme base)) (begin (define-syntax one (syntax-rules () ((_) 1)))))";
    let folder = Folder::with(&[("main.scm", "(import (m)) (one)"), ("far/m.sld", macros)]);
    let message =
        folder.shell("letstar compile -I far main.scm -o a.lso && letstar run a.lso").fails(1);
    assert!(
        message.contains("no library `(m)`")
            && message.contains("-I")
            && !message.contains("`one`"),
        "{message}"
    );
}

#[test]
fn a_hosts_library_is_found_beside_the_source_or_on_the_path() {
    let own = [
        ("(near)", "near.sls", "(library (near) (export it) (import (rnrs)) (define it 5))"),
        ("\"near.rkt\"", "near.rkt", "#lang racket/base\n(provide it) (define it 5)"),
        ("(near)", "near.scm", "(define-module (near) #:export (it)) (define it 5)"),
    ];
    for (host, (name, file, text)) in REAL_HOSTS.into_iter().zip(own) {
        for place in ["src", "far"] {
            let main = format!("(import (scheme write) (only (host {name}) it)) (write it)");
            let folder =
                Folder::with(&[("src/main.scm", &main), (&format!("{place}/{file}"), text)]);
            assert_eq!(
                folder.letstar(&format!("run -I far --scheme {host} src/main.scm")).succeeds(),
                "5",
                "{host}"
            );
            assert_eq!(
                folder
                    .letstar(&format!("repl -I far --scheme {host} src/main.scm"))
                    .succeeds()
                    .trim(),
                "5"
            );
        }
    }
}

#[test]
fn rackets_keyword_arguments_are_passed() {
    for (flags, change) in [("", ""), ("-O", ""), ("", "(set-car! (list 1) 2)")] {
        let text = format!(
            "(import (scheme base) (scheme write) (only (host racket/base) sort)) {change}
                            (write (sort (list '(2) (list (car '(1)))) < #:key (car (list car))))"
        );
        assert_eq!(letstar(&format!("run {flags}"), "a.scm", &text).succeeds(), "((1) (2))");
    }
    assert!(rejection("a.scm", "(list #:key 1)").contains("#:key"));
}

#[test]
fn what_is_raised_and_parameters_cross_to_racket_as_themselves() {
    let client = r#"#lang racket/base
        (require "edge.rkt")
        (define (caught thunk) (with-handlers ([void values]) (thunk)))
        (define failure (exn:fail "no" (current-continuation-marks)))
        (write (list (caught (lambda () (throw '(oops 1))))
                     (catch (lambda () (raise 1)))
                     (caught (lambda () (decline (lambda () (throw 'declined)))))
                     (eq? failure (caught (lambda () (decline (lambda () (raise failure))))))
                     (exn-message (caught complain))
                     (parameterize ([width 4]) (current-width))
                     (width)))"#;
    for change in ["", "(set-car! (list 1) 2)"] {
        let edge = format!("(define-library (edge) (export throw catch decline complain width current-width) (import (scheme base))
          (begin (define (throw x) {change} (raise x))
                 (define (catch thunk) (guard (e (#t (list 'caught e))) (thunk)))
                 (define (decline thunk) (guard (e ((string? e) e)) (thunk)))
                 (define (complain) (error \"bad\" 1))
                 (define width (make-parameter 1 (lambda (n) (* n 10))))
                 (define (current-width) (width))))");
        let folder = Folder::with(&[("edge.sld", &edge), ("client.rkt", client)]);
        let printed = folder
            .shell("letstar emit edge.sld --library edge -o edge.rkt && racket client.rkt")
            .succeeds();
        assert_eq!(printed, "((oops 1) (caught 1) declined #t \"error: bad 1\" 40 10)");
    }
}

#[test]
fn a_fault_names_the_procedures_that_were_waiting() {
    let text = "(define (inner x) (if (null? x) 0 (+ 1 (car x) (inner (cdr x)))))
                (define (outer x) (if (null? x) 0 (+ (outer '()) (inner x))))
                (set! inner (car (list inner))) (set! outer (car (list outer)))
                (display (outer '(1 . 2)))";
    for host in ["chez", "racket"] {
        let message = letstar(&format!("run --scheme {host}"), "a.scm", text).fails(3);
        assert!(message.ends_with("in `inner`, called from `outer`\n"), "{host}: {message}");
    }
}

#[test]
fn of_a_library_on_the_search_path_only_what_is_used_or_has_effects_is_emitted() {
    let text = "(define-library (a) (export it idle) (import (scheme base) (scheme write) (srfi 1))
        (begin (define-record-type idle-type (make-idle) idle?)
               (define (idle) (make-idle) (fold + 0 '()))
               (define (helper) 2)
               (define (it-of) (define (unused) (helper)) 1)
               (define loud (display 0))
               (define it (it-of))))";
    let folder = Folder::with(&[("main.scm", &user_of("a")), ("far/a.sld", text)]);
    assert_eq!(folder.letstar("run -I far main.scm").succeeds(), "01");
    let emitted = folder.letstar("emit -I far main.scm").succeeds();
    assert!(
        emitted.contains("helper") && !emitted.contains("idle") && !emitted.contains("fold"),
        "{emitted}"
    );
    assert!(folder.letstar("emit far/a.sld main.scm").succeeds().contains("make-idle"));
}

#[test]
fn explain_gives_no_built_in_library_to_the_users() {
    let own = "(define-library (a) (export it) (import (scheme base) (srfi 1)) (begin (define it (last '(1)))))";
    let shown = Folder::with(&[("main.scm", &user_of("a")), ("a.sld", own)])
        .letstar("explain main.scm")
        .succeeds();
    assert!(
        shown.contains("(srfi/1.last '(1))") && !shown.contains(";; library (srfi 1)"),
        "{shown}"
    );
}

#[test]
fn a_fault_shows_the_calls_that_led_to_it_and_no_other() {
    let text = "(define (inner x)\n(+ 1 (car x)))\n(define (outer x)\n(+ 1 (inner x)))\n(display (outer (read)))";
    let places = |host: &str, text: &str| {
        let message = letstar(&format!("run --scheme {host}"), "a.scm", text).fails(3);
        let lines = message.lines().filter_map(|it| it.strip_suffix(": called from here"));
        Vec::from_iter(lines.map(String::from))
    };
    for host in ALL_HOSTS {
        assert_eq!(places(host, text), ["a.scm:4", "a.scm:5"], "{host}");
    }
    for host in REAL_HOSTS {
        assert!(places(host, &text.replace("(display", "(map inner '(1))\n(display")).is_empty());
    }
}

#[test]
fn a_run_that_chooses_its_host_still_finds_the_libraries_beside_it() {
    let main = "(import (scheme write) (a) (only (host racket/list) range)) (write (range it))";
    let folder = Folder::with(&[("src/main.scm", main), ("src/a.sld", &library("a", "3"))]);
    assert_eq!(folder.letstar("run src/main.scm").succeeds(), "(0 1 2)");
}
