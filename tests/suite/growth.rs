//! Inputs whose cost must not grow faster than their size. Each is too large to pass if it did.

use crate::support::{Folder, assert_prints, letstar, rejection};

fn nested(transformer: &str, depth: usize, innermost: &str) -> String {
    let (open, close) = ("(inc ".repeat(depth), ")".repeat(depth));
    format!(
        "(define-syntax inc {transformer})\n(display (let ((x 0) (+ -)) {open}{innermost}{close}))"
    )
}

const CLOSING: &str = "(lambda (form env) `(+ 1 ,(close (cadr form) env)))";

#[test]
fn nested_uses_of_a_transformer_carry_only_what_it_looks_at() {
    assert_prints(&["chez"], "main.scm", &nested(CLOSING, 3000, "(+ x 1)"), "2999");
    let renaming =
        "(er-macro-transformer (lambda (form rename same?) (list (rename '+) 1 (cadr form))))";
    let imports = "(import (scheme base) (scheme write) (srfi 211 explicit-renaming))";
    let text = imports.to_owned() + &nested(renaming, 3000, "(+ x 1)");
    assert_prints(&["chez"], "main.scm", &text, "2999");
}

#[test]
fn a_transformer_that_looks_deep_sees_all_and_seems_to_run_once() {
    let deep = format!("(a (b (c (d ({})))))", "z ".repeat(100));
    let size =
        "(let size ((x form)) (if (pair? x) (+ (size (car x)) (size (cdr x))) (if (null? x) 0 1)))";
    let counted =
        "(let ((calls 0)) (lambda (form env) (set! calls (+ calls 1)) (+ (* 1000 calls) SIZE)))";
    let cases = [
        (format!("(lambda (form env) {size})"), "105".to_owned()),
        (counted.replace("SIZE", size), "1105".to_owned()),
        ("(lambda (form env) `(quote ,(cadr form)))".to_owned(), deep.replace("z )", "z)")),
        (
            "(lambda (form env) `(length '(y . ,(close (cadr (cadr (cadr (cadr form)))) env))))"
                .to_owned(),
            "3".to_owned(),
        ),
    ];
    for (transformer, expected) in cases {
        let text = format!("(define-syntax m {transformer}) (display (m {deep}))");
        assert_prints(&["builtin"], "main.scm", &text, &expected);
    }
}

#[test]
fn an_error_deep_in_nested_uses_keeps_its_place() {
    let message = rejection("main.scm", &nested(CLOSING, 200, "\n\n(+ missing 1)"));
    assert!(message.contains("main.scm:4:4"), "{message}");
}

#[test]
fn explain_abridges_nested_uses() {
    let size = |depth| {
        let text = nested("(syntax-rules () ((_ e) (+ 1 e)))", depth, "x");
        letstar("explain", "main.scm", &text).succeeds().len()
    };
    assert!(size(2000) < 15 * size(200));
}

#[test]
fn late_debugs_list_only_the_latest_variables() {
    let lets = |count: usize| -> String {
        (0..count).map(|i| format!("let f{i} = proc (x : int) debug(x) in\n")).collect()
    };
    let size = |count| letstar("emit", "a.eopl", &(lets(count) + "0")).succeeds().len();
    assert!(size(3000) < 12 * size(300));
    let listed = |call| letstar("run --scheme builtin", "a.eopl", &(lets(300) + call)).fails(3);
    assert!(listed("(f2 7)").starts_with("f0 = #<procedure>\nf1 = #<procedure>\nx = 7\n"));
    let late = listed("(f299 7)");
    assert!(late.starts_with("(only the latest variables)\nf290 ") && late.contains("x = 7\n"));
}

#[test]
fn a_long_session_of_the_repl_checks_each_entry_once() {
    let entries = String::from_iter((1..8000).map(|n| format!("(define v{n} (+ v{} 1))\n", n - 1)));
    let folder = Folder::with(&[("entries", &format!("(define v0 0)\n{entries}v7999\n"))]);
    let outcome = folder.shell("ulimit -t 120; letstar repl --scheme builtin < entries");
    assert_eq!(outcome.succeeds(), "7999\n");
}

const ON_ONE_CORE: &str = "taskset -c $(taskset -cp $$ | sed 's/.*: //; s/[-,].*//')";

#[test]
fn a_long_program_is_written_alike_by_one_thread_and_by_several() {
    let definition = |n| match n % 4 {
        0 => format!(
            ";; Number {n}.\n(define (f{n} list) (cond (list `(,list {n})) (else (swap list))))\n"
        ),
        1 => format!("(display {n})\n"),
        _ => format!("(define (f{n} old) (swap old))\n"),
    };
    let swap = "(define-syntax swap (syntax-rules () ((_ e) (let ((old 1)) (list old e)))))\n";
    for count in 1200..1204 {
        let text = swap.to_owned() + &String::from_iter((0..2 * count).map(definition));
        let folder = Folder::with(&[("long.scm", &text)]);
        let [one, several] = [ON_ONE_CORE, ""].map(|start| {
            let emit = "letstar emit long.scm --source-map map && cat map";
            folder.shell(&format!("{start} {emit}")).succeeds()
        });
        assert!(one == several && one.contains("old_2"), "{count}");
    }
}

/// Bodies are read ahead on another thread, which must stop where it would make a symbol.
#[test]
fn many_typed_modules_are_read_alike_by_one_thread_and_by_several() {
    let module = |n| {
        let value = match n {
            0 => "0".to_owned(),
            300 => "{count = m299.v}.count".to_owned(),
            600 => "let next = add1 in (next m599.v)".to_owned(),
            _ => format!("+(m{}.v, 1)", n - 1),
        };
        format!("module m{n} interface [v : int] body [\n% Number {n}.\nv = {value} own{n} = 1]\n")
    };
    let sound = String::from_iter((0..1200).map(module)) + "m1199.v";
    for (text, expected) in [
        (sound.clone(), "(next (lambda (x) (+ x 1)))"),
        (sound.replace("m900.v", "m900.own900"), "`own900` is private"),
        (sound.replace("m900.v, 1)", "m900.v, 1"), "long.eopl:2706:"),
    ] {
        let folder = Folder::with(&[("long.eopl", &text)]);
        let [one, several] = [ON_ONE_CORE, ""].map(|start| {
            folder.shell(&format!("{start} letstar emit long.eopl 2>&1; true")).succeeds()
        });
        assert!(one == several && one.contains(expected), "{expected}: {several:.2000}");
    }
}

#[test]
fn places_are_right_among_very_many_names_and_after_a_long_comment() {
    let members = String::from_iter((0..70_000).map(|n| format!("v{n} = 1\n")));
    let comment = "-".repeat(70_000);
    let text =
        format!("module m interface [] body [{members}% {comment}\n last = -(v69999, true)] 1");
    let message = rejection("main.eopl", &text);
    assert!(message.contains("main.eopl:70002:19"), "{message:.500}");
}

/// A sealed body's types are dropped once it is checked, unless an older unknown leads to them.
#[test]
fn a_type_that_a_sealed_body_decides_outlasts_it() {
    let program = |second: &str| {
        format!(
            "module shared = [cell = newref(emptylist)]
             module first interface [] body [done = setref(shared.cell, list(<1, \"a\">))]
             module second interface [] body [other = <true, 2>  done = setref(shared.cell, list({second}))]
             deref(shared.cell)"
        )
    };
    assert_eq!(
        letstar("check", "main.eopl", &program("<2, \"b\">")).succeeds(),
        "listof <int, string>\n"
    );
    letstar("check", "main.eopl", &program("other")).fails(1);
}

#[test]
fn a_long_file_reads_alike_on_one_core_and_on_several() {
    let module = |n| {
        format!(
            "% Number {n}. {}\nmodule m{n} interface [x{n} : string] body [x{n} = \"{n}\"]\n",
            "-".repeat(900)
        )
    };
    let modules: String = (0..1500).map(module).collect();
    let folder = Folder::with(&[
        ("right.eopl", &format!("{modules}concat(m0.x0, m1499.x1499)")),
        ("wrong.eopl", &format!("{modules}m1499.x0")),
    ]);
    let on_one_core = folder.shell(&format!("{ON_ONE_CORE} letstar emit right.eopl"));
    assert_eq!(folder.letstar("emit right.eopl").succeeds(), on_one_core.succeeds());
    assert_eq!(folder.letstar("run --scheme builtin right.eopl").succeeds(), "\"01499\"\n");
    assert!(folder.letstar("check wrong.eopl").fails(1).contains("wrong.eopl:3001:7"));
}
