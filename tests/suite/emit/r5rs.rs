//! Each program in `programs/` prints its `.out` file, however it is emitted and run.

use std::fs;

use crate::support::{Folder, REAL_HOSTS, assert_prints, project_path};

fn program(name: &str) -> (String, String) {
    let read = |extension| {
        fs::read_to_string(project_path(&format!("tests/suite/emit/programs/{name}.{extension}")))
    };
    (read("scm").unwrap(), read("out").unwrap())
}

fn assert_runs_everywhere(source: &str, expected: &str) {
    let folder = Folder::with(&[("main.scm", source)]);
    let runs = REAL_HOSTS.iter().flat_map(|host| {
        ["flat", "nested"]
            .map(|layout| format!("letstar run main.scm --scheme {host} --layout {layout}"))
    });
    let by_hand = [
        "letstar emit main.scm -o out.scm && chezscheme --script out.scm",
        "letstar emit main.scm -o out.rkt && racket out.rkt",
        "XDG_CACHE_HOME=. guile out.scm",
    ];
    for command in runs.chain(by_hand.map(String::from)) {
        let outcome = folder.shell(&format!("export LC_ALL=C; {command}"));
        assert_eq!(outcome.stdout, expected, "{command}\n{}", outcome.stderr);
        assert_eq!(outcome.status, 0, "{command}\n{}", outcome.stderr);
        let is_quiet = outcome.stderr.is_empty() || outcome.stderr.starts_with("warning[W0401]");
        assert!(!command.contains(" run ") || is_quiet, "{}", outcome.stderr);
    }
}

macro_rules! programs {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let (source, expected) = program(stringify!($name));
            assert_runs_everywhere(&source, &expected);
        }
    )*};
}

programs!(control, lists, literals, mutation, names, numbers, ports, records);

#[test]
fn nothing_changes_when_racket_uses_mutable_pairs() {
    for name in ["control", "lists", "literals", "names", "records"] {
        let (source, expected) = program(name);
        let source = format!("(set-cdr! (list 1) 2)\n{source}");
        assert_prints(&["racket"], "main.scm", &source, &expected);
    }
}

#[test]
fn a_top_level_continuation_ends_with_its_own_form() {
    let source = "
        (define again #f)
        (display (call/cc (lambda (k) (set! again k) 1)))
        (display 'between)
        (let ((k again)) (set! again #f) (if k (k 2)))
        (display 'end)";
    let direct = Folder::with(&[("main.scm", source)]).shell("chezscheme --script main.scm");
    assert_prints(&REAL_HOSTS, "main.scm", source, &direct.succeeds());
}
