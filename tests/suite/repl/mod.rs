//! The REPL, from a pipe.

mod scheme;
#[cfg(unix)]
mod terminal;

use crate::support::{ALL_HOSTS, Folder, LETSTAR, Outcome, finish};

fn talk(folder: &Folder, arguments: &str, input: &str) -> Outcome {
    finish(
        folder.command(LETSTAR).arg("repl").args(arguments.split_whitespace()).write_stdin(input),
    )
}

/// The lines after `> ` or `  ` are the input. Those after `! ` must be found in the messages, in order,
/// and the rest are the output.
#[track_caller]
fn assert_session(folder: &Folder, arguments: &str, session: &str) {
    let (mut input, mut output, mut messages) = (String::new(), String::new(), Vec::new());
    for line in session.lines().skip(1).map(|it| it.strip_prefix("        ").unwrap_or(it)) {
        match line.split_at_checked(2) {
            Some(("> " | "  ", entered)) => input.extend([entered, "\n"]),
            Some(("! ", message)) => messages.push(message),
            _ => output.extend([line, "\n"]),
        }
    }
    let outcome = talk(folder, arguments, &input);
    assert_eq!(
        (outcome.status, outcome.stdout.as_str()),
        (0, output.as_str()),
        "{arguments}\n{}",
        outcome.stderr
    );
    assert_eq!(messages.is_empty(), outcome.stderr.is_empty(), "{arguments}\n{}", outcome.stderr);
    messages.iter().fold(outcome.stderr.as_str(), |rest, it| {
        rest.split_once(it).unwrap_or_else(|| panic!("{arguments}: no `{it}` in\n{rest}")).1
    });
}

#[track_caller]
fn on_every_host(files: &[(&str, &str)], arguments: &str, session: &str) {
    for host in ALL_HOSTS {
        assert_session(&Folder::with(files), &format!("--scheme {host} {arguments}"), session);
    }
}

#[test]
fn typed_entries_run_once_and_show_their_types() {
    on_every_host(
        &[],
        "",
        r#"
        > cell = begin print("made"); newref(1) end
        made
        cell : refto int
        > letrec list(n) = if zero?(n) then emptylist else cons(n, (list -(n, 1)))
        list : (int -> listof int)
        > setref(cell, 3)
        > module m
            interface [opaque t  z : t  size : (t -> int)]
          body [type t = int  z = deref(cell)  size = proc (x) x]
        module m : [opaque t  z : t  size : (t -> int)]
        > (list (m.size m.z))
        (3 2 1) : listof int
        > type sign = | Plus()
          | Minus(string)
        type sign
        > Minus("λ")
        Minus("λ") : sign
        > :type proc (x) begin print(1); x end
        ('a -> 'a)
        > :interface m
        [opaque t  z : t  size : (t -> int)]
        > :emit add1((m.size m.z))
        (+ (m.size m.z) 1)"#,
    );
}

#[test]
fn a_module_that_is_entered_again_is_a_new_one() {
    let module = "module m interface [opaque t  z : t  f : (t -> t)] body [type t = int  z = 1  f = proc (x) x]";
    let interface = "module m : [opaque t  z : t  f : (t -> t)]";
    assert_session(
        &Folder::with(&[]),
        "",
        &format!(
            "\n> {module}\n{interface}\n> old = m.z\nold : from m take t\n> {module}\n{interface}
        > (m.f old)\n! older values keep the old types\n> old\n1 : from m take t"
        ),
    );
}

#[test]
fn a_typed_entry_that_fails_defines_nothing_but_its_effects_keep_their_types() {
    on_every_host(
        &[],
        "",
        r#"
        > r = newref(emptylist)
        r : refto listof '_a
        > x = 1
        x : int
        > x = begin setref(r, list(2)); fail("no") end
        ! <entry 3>:1: no
        > module gone = [n = /(1, 0)]
        ! division by zero
        > gone.n
        ! no module named `gone`
        > concat(car(deref(r)), "")
        ! E0203
        > cons(x, deref(r))
        (1 2) : listof int"#,
    );
}

#[test]
fn the_first_entry_that_tells_decides_the_syntax() {
    let folder = Folder::with(&[]);
    assert_session(
        &folder,
        "",
        "\n> n = 6\nn : int\n> n * 7\n42 : int\n> letrec f(x) = x - 1\n  in (f n)\n5 : int",
    );
    assert_session(&folder, "", "\n> -(9, 2)\n7 : int\n> 1 + 2\n! E0102");
    assert_session(&folder, "", "\n> (* 6 7)\n42");
    assert_session(&folder, "", "\n> (proc (x) x 1)\n1 : int");
    assert_session(&folder, "--syntax scheme", "\n> 42\n42");
}

#[test]
fn scheme_entries_may_define_anything_again() {
    on_every_host(
        &[],
        "",
        r#"
        > (define (f) 1) (define (g) (f))
        > (define (f) 2)
        > (g)
        2
        > (interface C (value next!) (syntax twice))
        > (module ((exports C))
            (define n 0)
            (define (next!) (set! n (+ n 1)) n)
            (define-syntax twice (syntax-rules () ((_) (begin (next!) (next!))))))
        > (define old C#next!)
        > (C#twice)
        2
        > (interface C (value next!))
        > (module ((exports C)) (define (next!) 'new))
        > (values (C#next!) (old) "λ")
        new
        3
        "λ"
        > (define-library (a) (export f) (import (scheme base) (scheme write)) (begin (display "once") (define (f) 3)))
        > (import (a) (srfi 1) (scheme base))
        once
        > (import (a))
        > (list (f) (g) (fold + 0 (iota 4)))
        (3 2 6)
        > (define-library (a) (export f) (import (scheme base)) (begin (define (f) 4)))
        > (import (a))
        > (define (car x) 'mine)
        > (list (f) (car 1) (first '(5)))
        (4 mine 5)
        > (define-syntax loud (lambda (form env) (display "expanding") 1))
        > (loud)
        ! expanding
        1
        > :interface (a)
        (export f)"#,
    );
}

#[test]
fn a_fault_keeps_the_state_and_names_its_entry() {
    on_every_host(
        &[],
        "",
        r#"
        > (import (scheme base))
        > (define items '(1 2))
        > (define p (make-parameter 1))
        > (define (head x)
            (car x))
        > (set-car! items 0)
        > (begin (define items 5) (define new 6) (parameterize ((p 2)) (head 7)))
        ! <entry 4>:2: car
        > new
        ! `new` is not defined
        > (list items (p) (guard (e ((error-object? e) 'caught)) (head 1)))
        ((0 2) 1 caught)
        > (define k #f)
        > (begin (display "before") (newline) (+ 1 (call/cc (lambda (c) (set! k c) 1))))
        before
        2
        > (k 10)
        11"#,
    );
}

#[test]
fn the_program_shares_the_streams_and_cannot_disturb_the_talk() {
    on_every_host(
        &[],
        "",
        r#"
        > (list (read) (read))
          (a
           b) λ
        ((a b) λ)
        > (display "done")
        done
        > (begin (write-char (integer->char 1)) (display "0\ndone") 1)
        ␁0
        done
        1
        > (eof-object? (read))
        #t"#
        .replace('␁', "\u{1}")
        .as_str(),
    );
    for host in ALL_HOSTS {
        let outcome = talk(
            &Folder::with(&[]),
            &format!("--scheme {host}"),
            "(display 1)\n(exit 4)\n(display 2)",
        );
        assert_eq!((outcome.status, outcome.stdout.as_str()), (4, "1\n"), "{host}");
    }
}

#[test]
fn both_languages_meet() {
    let files = [
        (
            "box.eopl",
            "module box interface [opaque t  one : t  size : (t -> int)] body [type t = int  one = 1  size = proc (x) x]",
        ),
        ("clock.scm", "(module ((exports clock)) (define n 0) (define (tick) (set! n (+ n 1)) n))"),
    ];
    on_every_host(
        &files,
        "--syntax scheme box.eopl",
        r#"
        > (define kept box#one)
        > (box#size kept)
        1
        > (load "box.eopl")
        > (box#size kept)
        ! broke the contract
        > (box#size box#one)
        1"#,
    );
    on_every_host(
        &files,
        "",
        "
        > module clock interface [tick : (-> int)]
        module clock : [tick : (-> int)]
        > (clock.tick)
        ! nothing implements it yet
        > :load clock.scm
        > list((clock.tick), (clock.tick))
        (1 2) : listof int",
    );
}

#[test]
fn fragments_are_loaded_with_their_pledges_checked() {
    let folder = Folder::with(&[
        ("a.eopl", "module a interface [n : int] body [n = 20]"),
        ("b.eopl", "module b interface [n : int] body [n = add1(a.n)] b.n"),
        ("c.scm", "(define-syntax double (syntax-rules () ((_ x) (* 2 x)))) (define base 4)"),
        ("d.scm", "(define eight (double base))"),
    ]);
    folder.shell("letstar compile b.eopl --expose a.eopl -o b.lso && letstar compile c.scm -o c.lso && letstar compile d.scm --expose c.lso -o d.lso").succeeds();
    assert_session(
        &folder,
        "",
        r#"
        > module a = [n = true]
        module a : [n : bool]
        > :load b.lso
        ! E0013
        > (load "a.eopl")
        > :load b.lso
        21
        > *(b.n, 2)
        42 : int
        > :load missing.eopl
        ! cannot read missing.eopl"#,
    );
    assert_session(&folder, "c.lso", "\n> (load \"d.lso\")\n> (double eight)\n16");
}

#[test]
fn only_reload_sees_a_file_change() {
    let folder = Folder::with(&[
        (
            "main.scm",
            "(import (scheme base) (scheme file) (scheme write) (lib)) (define seen version)",
        ),
        (
            "lib.sld",
            "(define-library (lib) (export version) (import (scheme base)) (begin (define version 1)))",
        ),
    ]);
    assert_session(
        &folder,
        "main.scm",
        r#"
        > (define mine 0)
        > (call-with-output-file "lib.sld" (lambda (port) (write '(define-library (lib) (export version)
            (import (scheme base)) (begin (define other 0) (define version 2))) port)))
        > (list seen version)
        (1 1)
        > :reload
        > (list seen version mine)
        (2 2 0)"#,
    );
}

#[test]
fn each_host_lends_its_own_libraries() {
    for (host, library, name) in [
        ("chez", "(chezscheme)", "iota"),
        ("racket", "racket/list", "range"),
        ("guile", "(srfi srfi-1)", "iota"),
    ] {
        let session = format!(
            "\n> (import (only (host (no such)) x) (only (host {library}) {name}))\n> x\n! rror\n> (cdr ({name} 3))\n(1 2)"
        );
        assert_session(&Folder::with(&[]), &format!("--scheme {host}"), &session);
    }
}

#[test]
fn a_course_program_can_be_piped_in_whole() {
    let program = "module b interface [n : int]\nimplementation [n = 1]\n\n% Next.\nmodule a\n interface [n : int]\n implementation\n import b\n [n = b.n]\nimport a\n from a take n\n(";
    let outcome = talk(&Folder::with(&[]), "", program);
    assert_eq!(outcome.stdout, "module b : [n : int]\nmodule a : [n : int]\n1 : int\n");
    assert!(outcome.stderr.contains("the end of the file"), "{}", outcome.stderr);
}

#[test]
fn what_is_undecided_is_shown_so() {
    assert_session(
        &Folder::with(&[]),
        "",
        r#"
        > module m = [r = newref(emptylist)  id = proc (x) x]
        module m : [r : refto listof '_a  id : ('a -> 'a)]
        > setref(m.r, list("a"))
        > :interface m
        [r : refto listof string  id : ('a -> 'a)]"#,
    );
}

/// A refused entry drops the checked state, so that the next one checks all the others again.
#[test]
fn entries_mean_the_same_whether_or_not_the_earlier_ones_are_checked_again() {
    let typed = [
        "module a interface [opaque t  one : t  show : (t -> int)] body [type t = int  one = 1  show = proc (x : t) x]",
        "r = newref(emptylist)",
        "type pet = | Cat() | Dog(int)",
        "setref(r, list(Dog(2)))",
        "old = proc () (a.show a.one)",
        "module a = [one = 10]",
        "exception Odd(int)",
        "(List.length deref(r))",
        "try raise(Odd(+((old), a.one))) catch { Odd(n) -> n }",
        "open a",
        "case car(deref(r)) of { Cat() -> 0, Dog(n) -> +(n, one) }",
    ];
    let scheme = [
        "(define (early) (late))",
        "(define-syntax twice (syntax-rules () ((_ e) (begin e e))))",
        "(define n 0)",
        "(define (late) (twice (set! n (+ n 1))) n)",
        "(import (srfi 1))",
        "(interface I (value v))",
        "(module ((exports I) (import (srfi 69))) (define v (hash-table-size (make-hash-table))))",
        "(define car cdr)",
        "(define n 10)",
        "(list (early) I#v (fold + 0 (car '(1 2 3))))",
    ];
    for (syntax, entries, last) in
        [("prefix", &typed[..], "12 : int\n"), ("scheme", &scheme, "(12 0 5)\n")]
    {
        for host in ["builtin", "chez"] {
            let [kept, again] = ["\n", "\nunbound-name\n"].map(|between| {
                let arguments = format!("--scheme {host} --syntax {syntax}");
                talk(&Folder::with(&[]), &arguments, &(entries.join(between) + "\n"))
            });
            assert!(kept.stdout.ends_with(last), "{}{}", kept.stdout, kept.stderr);
            assert_eq!(
                again.stderr.matches("error[").count(),
                entries.len() - 1,
                "{}",
                again.stderr
            );
            assert_eq!(kept.stdout, again.stdout);
        }
    }
}
