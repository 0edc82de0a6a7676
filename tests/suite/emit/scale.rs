//! Programs that are large in some direction still run on every host.

use crate::support::{REAL_HOSTS, assert_prints, letstar};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

#[test]
fn ten_thousand_nested_lets_in_a_scheme_procedure() {
    let (lets, closers) = ("(let ((x (+ x 1)))\n".repeat(10_000), ")".repeat(10_000));
    let source = format!("(define (f x) {lets} x {closers}) (display (f 0))");
    assert_prints(&REAL_HOSTS, "main.scm", &source, "10000");
}

#[test]
fn a_module_of_many_members() {
    let declarations = lines(2000, |n| format!("v{n} : int"));
    let definitions = lines(2000, |n| format!("v{} = -(v{n}, -1)", n + 1));
    let source = format!("module m interface [{declarations}] body [v0 = 0 {definitions}] m.v1999");
    assert_prints(&REAL_HOSTS, "main.eopl", &source, "1999\n");
}

#[test]
fn the_loops_of_a_large_program_stay_nested_and_its_effects_in_order() {
    let idle = |from: usize| {
        lines(150, |n| format!("module m{} interface [x : int] body [x = {n}]", from + n))
    };
    let noisy = |name: &str, n| {
        format!("module {name} interface [x : int] body [x = begin print({n}); {n} end]\n")
    };
    let source = [
        "module step interface [down : (int -> int)] body [down = proc (n : int) -(n, 1)]\n",
        &noisy("first", 1),
        &idle(0),
        &noisy("second", 2),
        &idle(150),
        &noisy("third", 3),
        "letrec int count(n : int) = if zero?(n) then first.x else (count (step.down n))
         in (count m7.x)",
    ]
    .concat();
    let emitted = letstar("emit", "main.eopl", &source).succeeds();
    assert!(emitted.contains("\n(define m8.x 8)") && !emitted.contains("(define (step.down"));
    assert_prints(&REAL_HOSTS, "main.eopl", &source, "1\n2\n3\n1\n");
}
