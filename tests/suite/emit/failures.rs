//! How a program ends: errors, faults and `exit` are alike on every host.

use crate::support::{Folder, REAL_HOSTS, letstar};

#[track_caller]
fn assert_ends(source: &str, status: i32, stdout: &str, stderr: &str) {
    for host in REAL_HOSTS {
        let outcome = letstar(&format!("run --scheme {host}"), "main.scm", source);
        let found = (outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str());
        let stderr = stderr
            .strip_prefix("error")
            .map_or(String::new(), |said| format!("main.scm:1{said}   1 │ {source}\n"));
        assert_eq!(found, (status, stdout, stderr.as_str()), "on {host}");
    }
}

#[test]
fn error_shows_its_message_and_irritants() {
    let source = r#"(display "before") (error "no ~a here:" '(1 "two") 'x) (display "after")"#;
    assert_ends(source, 3, "before", "error: no ~a here: (1 \"two\") x\n");
    assert_ends(r#"(error 'pop "empty stack" 0)"#, 3, "", "error: pop: empty stack 0\n");
}

#[test]
fn exit_gives_its_status() {
    for (argument, status) in [("", 0), ("#t", 0), ("#f", 1), ("7", 7), ("255", 255)] {
        assert_ends(&format!("(display 1) (exit {argument}) (display 2)"), status, "1", "");
    }
}

#[test]
fn ending_does_not_unwind() {
    let wound =
        |ending| format!("(dynamic-wind list (lambda () {ending}) (lambda () (display 1)))");
    assert_ends(&wound("(exit 4)"), 4, "", "");
    assert_ends(&wound(r#"(error "stop")"#), 3, "", "error: stop\n");
}

#[test]
fn a_hosts_own_error_is_short_and_has_status_3() {
    let source = "(define (format . x) x) (define (exit . x) x) (define (first items) (car items))
                  (display 'before) (first 5) (display 'after)";
    for host in REAL_HOSTS {
        let outcome = letstar(&format!("run --scheme {host}"), "main.scm", source);
        assert_eq!(outcome.stdout, "before");
        let message = outcome.fails(3);
        assert!(message.starts_with("main.scm:1: car"), "{message}");
        assert!(message.lines().count() <= 6 && !message.contains("letstar-"), "{message}");
    }
}

#[test]
fn an_emitted_typed_program_reports_its_fault_after_its_output() {
    let folder = Folder::with(&[("é.eopl", "begin print(1);\n /(1, 0) end")]);
    folder.letstar("emit é.eopl -o out.scm").succeeds();
    for host in ["chezscheme --script", "guile --no-auto-compile", "racket -f"] {
        let outcome = folder.shell(&format!("{host} out.scm 2>&1"));
        let lines: Vec<_> = outcome.stdout.lines().collect();
        assert!(matches!(lines[..], ["1", fault] if fault.contains("é.eopl:2")), "{lines:?}");
        assert_eq!(outcome.status, 3, "on {host}");
    }
}
