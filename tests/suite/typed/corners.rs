//! Polymorphic recursion, sealing in place, `and`, and exceptions over type variables.

use crate::support::{ALL_HOSTS, Folder, assert_prints, rejection};

#[test]
fn the_forms_run_on_every_host() {
    let text = "interface box = [opaque k  opaque v  get : (k -> v)]
        module b = ([type k = int  type v = string  get = proc (n : k) \"hi\"] : box with type k = int and type v = string)
        module rose = [type t = | Node(kids) and kids = listof t]
        letrec int depth(x : 'a, n : int) = if zero?(n) then 0 else add1((depth <x, x> -(n, 1)))
        in let bounce = proc (y : 'a) let module e = [exception Back('a)] in try raise(e.Back(y)) catch { e.Back(x) -> x }
        in <(b.get 1), (depth rose.Node(emptylist) 3), (bounce true), (bounce 5)>";
    assert_prints(&ALL_HOSTS, "a.eopl", text, "<\"hi\", 3, #t, 5>\n");
}

#[test]
fn an_abbreviation_among_variants_survives_a_fragment() {
    let folder = Folder::with(&[
        ("a.eopl", "module rose = [type t = | Node(kids) and kids = listof t]"),
        (
            "b.eopl",
            "case rose.Node(list(rose.Node(emptylist))) of { rose.Node(kids) -> null?((kids : rose.kids)) }",
        ),
    ]);
    folder.letstar("compile a.eopl -o a.lso").succeeds();
    assert_eq!(folder.letstar("run --scheme builtin a.lso b.eopl").succeeds(), "#f\n");
}

#[test]
fn scheme_cannot_read_an_opaque_value_in_a_message() {
    let folder = Folder::with(&[
        (
            "a.eopl",
            "module safe interface [opaque t  exception Leak(int, listof t)  it : listof t]
           body [type t = int  exception Leak(int, listof t)  it = list(8675309)]",
        ),
        (
            "b.scm",
            "(import (scheme base) (scheme write) (interface safe)) (display (error-object-message (Leak 7 it)))",
        ),
    ]);
    for host in ALL_HOSTS {
        let message = folder.letstar(&format!("run --scheme {host} a.eopl b.scm")).succeeds();
        assert!(
            message.starts_with("Leak(7, ")
                && message.contains("#<opaque>")
                && !message.contains("867"),
            "{message}"
        );
    }
}

#[test]
fn two_type_variables_of_one_spelling_are_told_apart() {
    let message = rejection("a.eopl", "proc (y : 'a) pack([v = y] : [v : 'a])");
    assert!(message.contains("`'a/2` is another variable than `'a`"), "{message}");
}

#[test]
fn the_prefix_syntax_points_from_unit_to_its_own_void() {
    assert!(rejection("a.eopl", "if true then () else print(1)").contains("`begin end`"));
    assert_prints(&["builtin"], "a.eopl", "begin (begin end : void); 1 end", "1\n");
}
