//! Values, effects and faults, on every host.

use crate::support::{ALL_HOSTS, assert_prints, letstar};

#[track_caller]
fn prints(program: &str, expected: &str) {
    assert_prints(&ALL_HOSTS, "main.eopl", program, expected);
}

#[test]
fn values_print_alike() {
    prints(
        "begin print(newpair(list(newref(1)), proc (x) x)); print(list(print(-5))); print(newpair(1, list(2))); print(true) end",
        "((#<ref>) . #<procedure>)\n-5\n(#<void>)\n(1 2)\n#t\n",
    );
    prints(
        "module m interface [opaque t  x : t] body [type t = void  x = setref(newref(0), 1)] m.x",
        "",
    );
}

#[test]
fn effects_go_left_to_right() {
    let program = "module m interface [say : (int -> int)] body [say = proc (n) begin print(n); n end]
        let r = newref(0)  twice = proc (f, x) (f (f x)) in
        let a = (m.say 1)  b = (twice m.say 2) in
        (begin print(3); proc (x, y, z) list(x, y, z) end  deref(r)  begin setref(r, 4); (m.say 4) end  deref(r))";
    prints(program, "1\n2\n2\n3\n4\n(0 4 4)\n");
}

#[test]
fn pure_code_needs_no_temporaries() {
    let program = "letrec fib(n) = if less?(n, 2) then n else +((fib -(n, 1)), (fib -(n, 2))) in print((fib 9))";
    assert!(
        letstar("emit", "main.eopl", program)
            .succeeds()
            .contains("(+ (fib (- n 1)) (fib (- n 2)))")
    );
}

#[test]
fn the_first_fault_is_the_one_that_is_named() {
    for (program, place) in [
        ("+(/(1, 0),\n car(emptylist))", "main.eopl:1: division"),
        (
            "let a = list(1)  b = emptylist in\nif null?(a) then 0 else\n+(car(a), car(b))",
            "main.eopl:3: an empty list has no head",
        ),
        (
            "let a = emptylist in\nif null?(a) then cdr(a) else list(1)",
            "main.eopl:2: an empty list has no tail",
        ),
    ] {
        for host in ALL_HOSTS {
            let stderr = letstar(&format!("run --scheme {host}"), "main.eopl", program).fails(3);
            assert!(stderr.starts_with(place) && stderr.lines().count() == 2, "{host}: {stderr}");
        }
    }
}

#[test]
fn modules_with_no_values_still_run() {
    let program = "module types interface [opaque t] body [type t = int]
        module noisy interface [] body [u = print(1)]
        module f interface ((m : [opaque t]) => []) body module-proc (m : [opaque t]) [u = print(2)]
        module a interface [] body (f types)  3";
    prints(program, "1\n2\n3\n");
    assert_eq!(letstar("run --layout flat", "main.eopl", program).succeeds(), "1\n2\n3\n");
}

#[test]
fn module_procedures_are_fitted_to_their_interfaces() {
    let program = "interface two = [a : int  b : int]
        module pick interface ((m : [b : int]) => two) body module-proc (m : [b : int]) [a = m.b  hidden = 5  b = 1]
        module use interface ((f : ((m : two) => [a : int])) => [r : int])
          body module-proc (f : ((m : two) => [a : int])) [module x interface [a : int] body (f [a = 10  b = 20])  r = x.a]
        module outer interface [use : ((f : ((m : [b : int]) => two)) => [r : int])] body [module use interface ((f : ((m : two) => [a : int])) => [r : int]) body use]
        module direct interface [r : int] body (use pick)
        module wrapped interface [r : int] body (outer.use pick)
        list(direct.r, wrapped.r)";
    prints(program, "(20 20)\n");
}

#[test]
fn infix_arithmetic_and_open() {
    let program = "module m interface [hd : int  n : int] body [hd = 2  n = 7]
                   open m in pair((-n) / 2 - 10 - hd * 3, fst(pair(1, ())))";
    assert_prints(&ALL_HOSTS, "main.sm", program, "(-19 . 1)\n");
}
