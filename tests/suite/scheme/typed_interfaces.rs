//! Interfaces that say `typed`.

use crate::support::{ALL_HOSTS, Folder, rejection};

const STORE: &str = "(interface Bag typed (opaque t)
      (value none (type t)) (value put (type (-> Key#t t t))) (value size (type (-> t int))) (value pick (type (-> 'a 'a 'a))))
    (interface Key typed (opaque t) (value key (type (-> string t))) (value made (type int)))
    (module ((exports Key)) (define made 0) (define (key name) (set! made (+ made 1)) name))
    (module ((exports Bag))
      (define none '()) (define (put key bag) (cons key bag)) (define size length)
      (define (pick a b) (if (number? a) 0 b)))";

fn run(client: &str, arguments: &str) -> crate::support::Outcome {
    let client = format!("(module ((imports Bag Key) (open Bag Key)) {client})");
    Folder::with(&[("store.scm", STORE), ("client.scm", &client)])
        .letstar(&format!("run {arguments} store.scm client.scm"))
}

#[test]
fn values_are_checked_and_sealed_between_modules() {
    for arguments in
        ALL_HOSTS.iter().flat_map(|it| [format!("--scheme {it}"), format!("-O --scheme {it}")])
    {
        let lawful = "(define bag (put (key \"a\") none)) (write (list (size bag) (pair? bag) (pick 1 2) made))";
        assert_eq!(run(lawful, &arguments).succeeds(), "(1 #f 2 1)", "{arguments}");
        let message = run("(size (key \"a\"))", &arguments).fails(3);
        assert!(message.contains("Bag.size: the Scheme caller broke the contract: expected a value of the opaque type Bag#t"), "{message}");
    }
}

#[test]
fn what_plainly_cannot_fit_is_refused() {
    for call in ["(size '())", "(key 'a)", "(key \"a\" \"b\")", "(made)", "(key (lambda () 1))"] {
        assert!(run(call, "").fails(1).contains("E0514"), "{call}");
    }
    for (ty, definition) in [
        ("int", "1.5"),
        ("(-> int int)", "(lambda (a b) a)"),
        ("(-> bool)", "(lambda () 0)"),
        ("(listof (pairof int bool))", "'((1 . 2))"),
    ] {
        let program = format!(
            "(interface I typed (value x (type {ty}))) (module ((exports I)) (define x {definition}))"
        );
        assert!(rejection("main.scm", &program).contains("E0514"), "{ty}");
    }
    for ty in ["u", "(listof)", "(->)", "J#t", "7"] {
        assert!(
            rejection("main.scm", &format!("(interface I typed (value x (type {ty})))"))
                .contains("E0513"),
            "{ty}"
        );
    }
}

#[test]
fn typed_code_fragments_and_the_repl_use_them() {
    let folder = Folder::with(&[
        ("store.scm", STORE),
        ("main.eopl", "let bag = (Bag.put (Key.key \"a\") Bag.none) in <(Bag.size bag), Key.made>"),
        ("wrong.eopl", "(Bag.size (Key.key \"a\"))"),
        ("client.scm", "(import (scheme base) (interface Bag)) (size (list))"),
        ("in", ":load store.scm\n(define bag Bag#none)\n(Bag#size bag)\n"),
    ]);
    assert!(folder.letstar("check store.scm wrong.eopl").fails(1).contains("E0204"));
    folder.letstar("compile store.scm -o store.lso").succeeds();
    folder.letstar("compile main.eopl --expose store.lso -o main.lso").succeeds();
    folder.letstar("compile client.scm --expose store.scm -o client.lso").succeeds();
    for files in ["store.scm main.eopl", "store.lso main.lso"] {
        assert_eq!(folder.letstar(&format!("run {files}")).succeeds(), "<1, 1>\n");
    }
    assert!(folder.letstar("run store.lso client.lso").fails(3).contains("broke the contract"));
    assert_eq!(folder.shell("letstar repl --syntax scheme < in").succeeds(), "0\n");
}
