//! `-O`: what it rewrites, and what it must leave alone.

use crate::support::{ALL_HOSTS, Folder, letstar};

/// The emitted code, without its heading.
pub fn optimised(name: &str, text: &str) -> String {
    let emitted = letstar("emit -O", name, text).succeeds();
    emitted.split_once("\n\n").unwrap().1.to_owned()
}

#[track_caller]
pub fn assert_prints_either_way(hosts: &[&str], name: &str, text: &str, expected: &str) {
    for host in hosts {
        for flag in ["", "-O"] {
            let printed = letstar(&format!("run --scheme {host} {flag}"), name, text).succeeds();
            assert_eq!(printed, expected, "on {host} {flag}");
        }
    }
}

const STEPPERS: &str = "
    interface stepper = [step : (int -> int)]
    interface walker = [walk : (int * int -> int)  unused : int]
    module up interface stepper body [stride = 3  step = proc (n : int) +(n, stride)]
    module down interface stepper body [step = proc (n : int) -(n, 1)]
    module make interface ((s : stepper) => walker)
      body module-proc (s : stepper)
        [walk = letrec int go(n : int, left : int) =
                  if zero?(left) then n else (go (s.step n) -(left, 1))
                in go
         unused = 0]
";

#[test]
fn each_application_gets_its_own_copy() {
    let text = format!(
        "{STEPPERS}
         module a interface walker body (make up)
         module b interface walker body (make down)
         (b.walk (a.walk 0 10) 4)"
    );
    insta::assert_snapshot!(optimised("main.eopl", &text));
    assert_prints_either_way(&ALL_HOSTS, "main.eopl", &text, "26\n");
}

#[test]
fn strings_and_constructors_do_not_stop_a_typed_procedure_being_copied() {
    let text = r#"
        module make = module-proc (unit : [size : int]) [
          type answer = | Nothing() | Just(string)
          letrec search(n) = if less?(n, unit.size) then Nothing()
                             else if zero?(-(n, unit.size)) then Just("exact") else (search -(n, unit.size))
          judge = proc (n) case (search n) of { Nothing() -> "between", Just(word) -> word }]
        module weeks = (make [size = 7])
        module dozens = (make [size = 12])
        list((weeks.judge 21), (dozens.judge 21))"#;
    let emitted = optimised("main.eopl", text);
    assert!(emitted.contains("(< n 7)") && emitted.contains("(< n 12)"), "{emitted}");
    assert_prints_either_way(&ALL_HOSTS, "main.eopl", text, "(\"exact\" \"between\")\n");
}

#[test]
fn a_long_literal_is_not_copied_to_every_call() {
    let long = "abc ".repeat(500);
    let programs = [
        ("main.eopl", format!("let f = proc (n : int) \"{long}\" in list((f 1), (f 2), (f 3))")),
        ("main.scm", format!("(define (f) (display \"{long}\")) (f) (f) (f)")),
        ("main.scm", format!("(define (f) (display '(({long})))) (f) (f) (f)")),
    ];
    for (name, text) in programs {
        assert_eq!(optimised(name, &text).matches("abc").count(), 500, "{name}");
    }
}

#[test]
fn curried_and_higher_order_module_procedures_are_specialised() {
    let text = format!(
        "{STEPPERS}
         module both interface ((a : stepper) => ((b : stepper) => stepper))
           body module-proc (a : stepper) module-proc (b : stepper)
             [step = proc (n : int) (a.step (b.step n))]
         module on-down interface ((f : ((s : stepper) => stepper)) => walker)
           body module-proc (f : ((s : stepper) => stepper)) (make (f down))
         module after-up interface ((b : stepper) => stepper) body (both up)
         module w interface walker body (on-down after-up)
         module v interface walker body (make ((both [step = proc (n : int) *(n, n)]) up))
         +((w.walk 0 10), (v.walk 0 2))"
    );
    insta::assert_snapshot!(optimised("main.eopl", &text));
    assert_prints_either_way(&["chez", "builtin"], "main.eopl", &text, "164\n");
}

#[test]
fn each_application_keeps_its_effects_and_its_own_state() {
    let text = "
        interface counter = [next : (-> int)]
        module make interface ((start : [n : int]) => counter)
          body module-proc (start : [n : int])
            [greeting = print(start.n)
             count = newref(start.n)
             next = proc () begin setref(count, +(deref(count), 1)); deref(count) end]
        module a interface counter body (make [n = 10])
        module idle interface counter body (make [n = 20])
        module b interface counter body (make [n = 30])
        list((a.next), (b.next), (a.next))";
    assert_prints_either_way(&ALL_HOSTS, "main.eopl", text, "10\n20\n30\n(11 31 12)\n");
}

#[test]
fn an_unused_definition_that_may_fail_stays() {
    let typed = "module m interface [] body [unused = /(1, 0)] 5";
    assert!(letstar("run -O", "main.eopl", typed).fails(3).contains("main.eopl:1"));
    letstar("run -O", "main.scm", "(define unused (+ 1 'a))").fails(3);
}

#[test]
fn unused_pure_definitions_go() {
    let text = "(define size 4)
                (define (square x) (* x x))
                (define (ping n) (pong (list n n n n n n n n n n n n n n n n)))
                (define (pong n) (ping n))
                (define table (list (lambda () (ping 1)) (vector \"text\")))
                (define loud (begin (display 'kept) size))
                (display (+ (square size) (square (length (list loud loud)))))";
    insta::assert_snapshot!(optimised("main.scm", text));
}

#[test]
fn objects_keep_their_identity_and_variables_their_changes() {
    let text = "(define (marker) '(m))
                (define name \"n\")
                (define (id x) x)
                (define (same? x) (eq? x x))
                (define n 1)
                (define old n)
                (define (bump! by) (set! by (+ by 1)) (set! n (+ n by)) by)
                (define (after-bump x) (bump! 1) x)
                (define (twice x) (list x x))
                (write (list (eq? (marker) (marker)) (eq? name name) (eq? id id) (same? (list 1))))
                (write (after-bump n))
                (write (twice (bump! 1)))
                (write (list old n))";
    assert_prints_either_way(&ALL_HOSTS, "main.scm", text, "(#t #t #t #t)1(2 2)(1 5)");
}

#[test]
fn a_definition_that_a_continuation_runs_again_is_no_constant() {
    let text = "(define again #f)
                (define thunks '())
                (let ()
                  (define n (call/cc (lambda (k) (set! again k) 0)))
                  (let ((copy n)) (set! thunks (cons (lambda () copy) thunks)))
                  (if (< n 2) (again (+ n 1))))
                (write (map (lambda (thunk) (thunk)) thunks))";
    assert_prints_either_way(&["builtin"], "main.scm", text, "(2 1 0)");
}

#[test]
fn a_procedure_applied_to_itself_is_not_copied_for_ever() {
    let text = "(define (spin f) (list (f f) (f f))) (if (read) (spin spin))";
    assert!(optimised("main.scm", text).len() < 300_000);
}

#[test]
fn doubling_applications_stay_within_the_budget() {
    let mut text = "interface s = [step : (int -> int)]
         module base interface s body [step = proc (n : int) +(n, 1)]
         module f0 interface ((x : s) => s)
           body module-proc (x : s) [step = letrec int go(n : int) =
                                      if zero?(n) then (x.step n) else (go -(n, 1)) in go]"
        .to_owned();
    for level in 1..=40 {
        let inner = level - 1;
        text += &format!(
            "\nmodule f{level} interface ((x : s) => s)
                 body module-proc (x : s) (f{inner} (f{inner} x))"
        );
    }
    text += "\nmodule top interface s body (f40 base) (top.step 1)";
    assert!(optimised("main.eopl", &text).len() < 5_000_000);
}

#[test]
fn ten_thousand_nested_lets_fold_to_their_value() {
    let lets: String = (1..=10_000).map(|i| format!("let x{i} = +(x{}, 1) in\n", i - 1)).collect();
    let emitted = optimised("main.eopl", &format!("let x0 = 0 in {lets} x10000"));
    assert!(emitted.contains("10000") && !emitted.contains("x9999"), "{emitted}");
}

#[test]
fn a_library_keeps_what_it_exports() {
    let folder = Folder::with(&[
        ("m.eopl", "module m interface [n : int] body [hidden = 1  n = 7]"),
        ("client.ss", "(import (m)) (display m.n)"),
    ]);
    folder.letstar("emit m.eopl -O --library m --target r6rs -o m.sls").succeeds();
    assert!(!folder.read("m.sls").contains("hidden"));
    assert_eq!(folder.shell("chezscheme --script client.ss").succeeds(), "7");
}
