//! The use of a variable before its definition has run.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{ALL_HOSTS, letstar};

#[test]
fn an_early_use_is_the_same_fault_everywhere() {
    let text = "(define (report) (display total))\n(display 1)\n(report)\n(define total 5)";
    for host in ALL_HOSTS {
        for flags in ["--layout nested", "--layout flat", "-O"] {
            let outcome = letstar(&format!("run --scheme {host} {flags}"), "main.scm", text);
            assert_eq!(outcome.stdout, "1");
            let message = "main.scm:1: `total` is used before its definition has run\n   1 │ (define (report) (display total))\n";
            assert!(outcome.fails(3).starts_with(message), "on {host} with {flags}");
        }
    }
}

#[test]
fn a_guarded_use_that_comes_late_enough_works_everywhere() {
    let text = "(define (keep f) (apply values (list f)))
                (define (f) (letrec ((n 2) (get (keep (lambda () (list n m late)))) (m 3)) (get)))
                (define later (keep f))
                (define late 4)
                (display (later))";
    for host in ALL_HOSTS {
        for layout in ["nested", "flat"] {
            let outcome = letstar(&format!("run --scheme {host} --layout {layout}"), "a.scm", text);
            assert_eq!(outcome.succeeds(), "(2 3 4)", "on {host}, {layout}");
        }
    }
}

#[test]
fn every_way_to_come_too_early_is_caught() {
    let early = [
        "(define x (list x))",
        "(set! x 1) (define x 2)",
        "(define (f) (define y x) (define x 1) y) (f)",
        "(letrec* ((y (+ x 1)) (x 1)) y)",
        "(define table (list (lambda () x))) ((car table)) (define x 1)",
        "(define hook #f) (set! hook (lambda () x)) (hook) (define x 1)",
        "(define v (vector 0)) (vector-set! v 0 (lambda () x)) ((vector-ref v 0)) (define x 1)",
        "(define p (delay x)) (force p) (define x 1)",
        "(for-each (lambda (n) x) '(1)) (define x 1)",
        "(define (call f) (f)) (define (via f) (call f)) (via (lambda () x)) (define x 1)",
        "(define (keep f) f) (set! keep (lambda (f) (f))) (keep (lambda () x)) (define x 1)",
        "(define (f) (g)) (define (g) x) (define h f) (h) (define x 1)",
        "((call/cc (lambda (k) (letrec* ((f (lambda () x)) (y (k f)) (x 1)) y))))",
    ];
    for text in early {
        let message = letstar("run --scheme chez", "main.scm", text).fails(3);
        assert!(message.starts_with("main.scm:1: `x` is "), "{text}: {message}");
    }
}

#[test]
fn ordinary_programs_get_no_guard() {
    let ordinary = [
        "(define (a n) (b n)) (define (b n) (if (= n 0) n (a (- n 1)))) (a 3)",
        "(define (main) (display limit)) (define (f) 1) (display (f)) (define limit 9) (main)",
        "(define ones (cons 1 (delay ones))) (force (cdr ones))",
        "(define (pair a b) (cons a b)) (define loop (pair 1 (lambda () loop))) ((cdr loop))",
        "(define next (let ((n 0)) (lambda () (+ n step)))) (define step 1) (next)",
        "(define table (list (lambda () (go)))) (newline) (define (go) 1) ((car table))",
        "(define hook #f) (set! hook (lambda () x)) (define x 1) (hook)",
        "(define (f) (define (g) (* k 2)) (define k (+ 1 2)) (g)) (f)",
    ];
    for text in ordinary {
        let emitted = letstar("emit", "main.scm", text).succeeds();
        assert!(!emitted.contains("before its definition"), "{emitted}");
    }
}

#[test]
fn a_guard_is_readable() {
    let text = "(define (retry thunk) (thunk))
(define size (retry (lambda () (if (eof-object? (read)) 0 default))))
(define default 8)";
    let emitted = letstar("emit --layout flat", "main.scm", text).succeeds();
    insta::assert_snapshot!(emitted[emitted.find("(define default-defined?").unwrap()..]);
}

const VARIABLES: usize = 5;

/// An expression whose value is a procedure of no arguments, which gives another such.
fn thunk() -> impl Strategy<Value = String> {
    let variable = (0..VARIABLES).prop_map(|index| format!("v{index}"));
    let leaf = prop_oneof![
        2 => Just("stop".to_owned()),
        1 => Just("(let ((it (car cell))) (set-car! cell stop) it)".to_owned()),
        3 => variable.prop_map(|name| format!("(lambda () {name})")),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|it| format!("(lambda () {it})")),
            inner.clone().prop_map(|it| format!("({it})")),
            inner.clone().prop_map(|it| format!("(car (list {it}))")),
            (inner.clone(), inner).prop_map(|(a, b)| format!("(begin (set-car! cell {a}) {b})")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The built-in engine notices an early use that has no guard, and reports it with no place.
    #[test]
    fn no_early_use_escapes_a_guard(values in prop::collection::vec(thunk(), VARIABLES)) {
        let mut text = "(define (stop) stop) (define cell (list stop))".to_owned();
        for (index, value) in values.iter().enumerate() {
            text += &format!("\n(define v{index} {value})");
        }
        let outcome = letstar("run --scheme builtin", "main.scm", &text);
        prop_assert!(outcome.status == 0 || outcome.stderr.starts_with("main.scm:"), "{}", outcome.stderr);
    }
}
