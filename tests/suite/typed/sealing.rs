//! A declaration seals its module whatever the order of the files, and help that is followed helps.

use crate::support::{Folder, in_parallel, letstar, rejection};

const DECLARATION: (&str, &str) =
    ("d.eopl", "module s interface [opaque t  zero : t  count : (t -> int)]");
const BODY: (&str, &str) =
    ("b.eopl", "module s = [type t = int  zero = 0  count = proc (n : t) n  secret = 41]");

#[test]
fn no_order_of_files_or_fragments_opens_a_sealed_module() {
    let uses = [
        ("(s.count s.zero)", true),
        ("add1(s.zero)", false),
        ("s.secret", false),
        ("(s.count 1)", false),
    ];
    in_parallel(&uses, |(expression, is_fair)| {
        let user = format!("module u interface [n : int] body [n = {expression}]");
        let folder = Folder::with(&[DECLARATION, BODY, ("u.eopl", &user), ("end.eopl", "u.n")]);
        // The user is compiled in sight of the body alone, which shows it everything.
        let script = "letstar compile d.eopl -o d.lso && letstar compile b.eopl -o b.lso && letstar compile u.eopl --expose b.eopl -o u.lso";
        folder.shell(script).succeeds();
        for order in ["dbu", "bdu", "bud", "dub", "udb", "ubd"] {
            for compiled in 0..8usize {
                let name = |(at, file)| format!("{file}.{} ", ["eopl", "lso"][compiled >> at & 1]);
                let files: String = order.chars().enumerate().map(name).collect();
                let outcome = folder.letstar(&format!("run --scheme builtin {files} end.eopl"));
                if !is_fair {
                    assert_eq!(outcome.status, 1, "{expression} in {files}: {outcome:?}");
                } else if order.ends_with('u') && !files.contains("u.lso") {
                    assert_eq!(outcome.succeeds(), "0\n", "{files}");
                }
            }
        }
    });
}

#[test]
fn a_variant_cannot_be_given_another_type() {
    let text = "interface i = [type t = | A() | B(int)] module m interface i with type t = int body [type t = | A() | B(int)] 1";
    assert!(rejection("a.eopl", text).contains("with type"));
}

#[test]
fn following_the_help_mends_the_program() {
    let cases = [
        (
            "module m = [eq = proc (a, b) equal?(a, b)] (m.eq \"a\" \"a\")",
            "write the type",
            ["(a, b) equal", "(a : string, b) equal"],
        ),
        (
            "interface i = [opaque t  x : t]
             module f = module-proc (a : i) module-proc (b : i) [y = if true then a.x else b.x] 1",
            "with type t = from a take t",
            ["(b : i)", "(b : i with type t = from a take t)"],
        ),
        (
            "module m interface [a : int  c : int] body [a = 1  b = 2  c = 3] m.b",
            "just before `c`",
            ["c : int", "b : int  c : int"],
        ),
        (
            "letrec id(x) = x  both(n) = if (id true) then (id 1) else 0 in (both 1)",
            "annotate the result and every parameter",
            ["letrec id(x)", "letrec 'a id(x : 'a)"],
        ),
    ];
    for (wrong, advice, [old, new]) in cases {
        let message = rejection("a.eopl", wrong);
        let mut help = message.lines().filter(|it| it.contains("= help:"));
        assert!(help.any(|it| it.contains(advice)), "{message}");
        letstar("check", "a.eopl", &wrong.replace(old, new)).succeeds();
    }
}
