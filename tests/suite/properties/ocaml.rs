//! Programs that may or may not be well typed get the verdict that `ocamlc` gives the same in OCaml.

use std::cell::Cell;

use super::choices::{Choices, for_all};
use crate::support::Folder;

/// The same text in the prefix syntax and in OCaml.
type Both = [String; 2];

/// OCaml generalises more than values where a type is covariant, so here no type is.
const PRELUDES: [&str; 2] = [
    "type opt('a) = | No() | Yes('a)
     interface stack = [opaque t('a)  none : t('a)  push : ('a -> (t('a) -> t('a)))  cell : ('a -> refto 'a)
                        put : (refto 'a -> ('a -> 'a))  either : (opt('a) -> ('a -> 'a))]
     module make interface ((u : []) => stack)
     module a = (make [])  module b = (make [])
     interface some = [opaque t  it : t  use : (t -> int)]  exception Oops(int)
     module sealed interface [p : module(some)]\n",
    "type 'a opt = No | Yes of 'a | Opt of 'a ref
     type ('a, 'b) fn = Fn of ('a -> 'b) | Fun of ('a * 'b) ref
     type ('a, 'b) two = Two of 'a * 'b | Both of ('a * 'b) ref
     external call : ('a, 'b) fn -> 'a -> 'b = \"call\"
     module type S = sig type 'a t val none : 'a t val push : ('a, ('a t, 'a t) fn) fn val cell : ('a, 'a ref) fn
                         val put : ('a ref, ('a, 'a) fn) fn val either : ('a opt, ('a, 'a) fn) fn end
     module type SOME = sig type t val it : t val use : (t, int) fn end exception Oops of int
     module Test (Make : functor () -> S) (Sealed : sig val p : (module SOME) end) () = struct module A = Make () module B = Make ()\n",
];

const ATOMS: [[&str; 2]; 10] = [
    ["1", "1"],
    ["\"s\"", "\"s\""],
    ["No()", "No"],
    ["a.none", "A.none"],
    ["b.none", "B.none"],
    ["a.push", "A.push"],
    ["b.push", "B.push"],
    ["a.cell", "A.cell"],
    ["a.put", "A.put"],
    ["a.either", "A.either"],
];

const TYPES: [[&str; 2]; 12] = [
    ["int", "int"],
    ["opt('a)", "'a opt"],
    ["opt(int)", "int opt"],
    ["a.t('a)", "'a A.t"],
    ["b.t(int)", "int B.t"],
    ["('a -> 'a)", "('a, 'a) fn"],
    ["(int -> int)", "(int, int) fn"],
    ["('a -> int)", "('a, int) fn"],
    ["('a -> ('b -> 'a))", "('a, ('b, 'a) fn) fn"],
    ["('a -> opt('a))", "('a, 'a opt) fn"],
    ["refto opt('a)", "'a opt ref"],
    ["refto opt(int)", "int opt ref"],
];

fn term(choices: &mut Choices, depth: usize, names: &mut Vec<String>) -> Both {
    let choice = choices.below(if depth == 0 { 2 } else { 13 });
    let fresh = format!("v{}", names.len());
    if choice == 0 || (choice == 1 && names.is_empty()) {
        return ATOMS[choices.below(ATOMS.len())].map(String::from);
    } else if choice == 1 {
        let name = choices.pick(names).unwrap();
        return [name.clone(), name];
    }
    let ([x, ml_x], outer) = (term(choices, depth - 1, names), names.len());
    match choice {
        6..=9 => names.push(fresh.clone()),
        10 | 11 => names.extend(["it", "use"].map(|it| format!("M{fresh}.{it}"))),
        _ => {}
    }
    let [y, ml_y] = term(choices, depth - 1, names);
    names.truncate(outer);
    match choice {
        2 => [format!("Yes({x})"), format!("(Yes {ml_x})")],
        3 => [format!("<{x}, {y}>"), format!("(Two ({ml_x}, {ml_y}))")],
        4 => [format!("({x} {y})"), format!("(call {ml_x} {ml_y})")],
        5 => [format!("(a.cell {x})"), format!("(call A.cell {ml_x})")],
        6 => [format!("let {fresh} = {x} in {y}"), format!("(let {fresh} = {ml_x} in {ml_y})")],
        9 => [
            format!("try {x} catch {{ Oops({fresh}) -> {y} }}"),
            format!("(try {ml_x} with Oops {fresh} -> {ml_y})"),
        ],
        // OCaml takes a local module for a value, so each is inside a call.
        10 | 11 => [
            format!("(proc (z) z let module M{fresh} = unpack(sealed.p) in {y})"),
            format!("(call (Fn (fun z -> z)) (let module M{fresh} = (val Sealed.p) in {ml_y}))"),
        ],
        12 => [
            format!("(proc (z) z pack([type t = int  it = {x}  use = {y}] : some))"),
            format!(
                "(call (Fn (fun z -> z)) (module struct type t = int let it = {ml_x} let use = {ml_y} end : SOME))"
            ),
        ],
        _ => [format!("proc ({fresh}) {y}"), format!("(Fn (fun {fresh} -> {ml_y}))")],
    }
}

#[test]
fn verdicts_are_those_of_ocamlc() {
    let counts = [Cell::new(0), Cell::new(0)];
    for_all(100, |choices| {
        let [first, ml_first] = term(choices, 2, &mut Vec::new());
        let [last, ml_last] = term(choices, 3, &mut vec!["p".into(); 3]);
        let declarations =
            TYPES.iter().map(|[ours, ml]| [format!("x : {ours}"), format!("val x : {ml}")]);
        let (folder, spot_check) = (Folder::with(&[]), choices.below(TYPES.len()));
        for (index, [ours, ml]) in declarations.chain([Both::default()]).enumerate() {
            let text = format!(
                "{}module m interface [{ours}] body [p = {first}  x = {last}]",
                PRELUDES[0]
            );
            folder.write("m.eopl", &text);
            let is_accepted = folder.letstar("check --polymorphic-let m.eopl").status == 0;
            if is_accepted || index == spot_check || ours.is_empty() {
                let module = format!(
                    "module M : sig {ml} end = struct let p = {ml_first} let x = {ml_last} end end"
                );
                folder.write("m.ml", [PRELUDES[1], &module].concat());
                let peer = folder.shell("ocamlc -w -a -stop-after typing -c m.ml");
                assert_eq!(is_accepted, peer.status == 0, "{text}\n{module}\n{}", peer.stderr);
                counts[usize::from(is_accepted)].update(|it| it + 1);
            }
        }
    });
    assert!(counts.iter().all(|it| it.get() > 25), "one verdict is too rare: {counts:?}");
}

/// Each form has a hole for a type, and one for a value.
const FORMS: [[&str; 2]; 6] = [
    [
        "letrec int f(x : TYPE) = if true then 0 else (f <x, x>) in (f VALUE)",
        "let rec f : 'a. TYPE -> int = fun x -> if true then 0 else f (x, x) in f VALUE",
    ],
    [
        "module m = ([x = VALUE] : [x : TYPE]) 0",
        "module M = (struct let x = VALUE end : sig val x : TYPE end)",
    ],
    [
        "module m = ([type t = int  x = 1] : [opaque t  x : t]) if true then m.x else VALUE",
        "module M = (struct type t = int let x = 1 end : sig type t val x : t end) let _ = if true then M.x else VALUE",
    ],
    [
        "interface i = [opaque k  opaque v  x : v]
         module m interface i with type k = int and type v = TYPE body [type k = int  type v = TYPE  x = VALUE] 0",
        "module type I = sig type k type v val x : v end
         module M : I with type k = int and type v = TYPE = struct type k = int type v = TYPE let x = VALUE end",
    ],
    [
        "module m = [type t = | A(u) and u = TYPE] m.A(VALUE)",
        "module M = struct type t = A of u and u = TYPE end let _ = M.A VALUE",
    ],
    [
        "let f = proc (y : 'a) let module e = [exception E(TYPE)] in try raise(e.E(y)) catch { e.E(x) -> 0 } in (f VALUE)",
        "let f (type a) (y : a) = let exception E of BOUND in try raise (E y) with E x -> 0 in f VALUE",
    ],
];

#[test]
fn recursion_sealing_constraints_and_local_exceptions_get_the_verdicts_of_ocamlc() {
    let folder = Folder::with(&[]);
    let mut accepted = 0;
    for [ours, ml] in FORMS {
        for (ty, value) in
            ["int", "string", "'a"].into_iter().flat_map(|it| [(it, "1"), (it, "\"s\"")])
        {
            let fill = |text: &str| {
                text.replace("TYPE", ty)
                    .replace("VALUE", value)
                    .replace("BOUND", ty.trim_start_matches('\''))
            };
            folder.write("m.eopl", fill(ours));
            folder.write("m.ml", fill(ml));
            let (own, peer) = (
                folder.letstar("check m.eopl"),
                folder.shell("ocamlc -w -a -stop-after typing -c m.ml"),
            );
            assert_eq!(
                own.status == 0,
                peer.status == 0,
                "{}\n{}{}",
                fill(ours),
                own.stderr,
                peer.stderr
            );
            accepted += usize::from(own.status == 0);
        }
    }
    assert_eq!(accepted, 10);
}
