//! Which changes to a typed module make its compiled clients stale.

use crate::support::{Folder, Outcome};

const SCALE: &str = "module scale interface [opaque t  unit : t  grams : (t -> int)]
                     body [type t = int  unit = 5  grams = proc (w : t) w]
                     module spare interface [x : int] body [x = 0]";

/// Runs a client that was compiled against `SCALE` with `SCALE` as it is after some edits.
fn run_after(edits: &[(&str, &str)]) -> Outcome {
    let folder = Folder::with(&[("scale.eopl", SCALE), ("main.eopl", "(scale.grams scale.unit)")]);
    folder.letstar("compile main.eopl --expose scale.eopl -o main.lso").succeeds();
    let edit = |text: String, &(old, new): &(&str, &str)| {
        assert!(text.contains(old));
        text.replace(old, new)
    };
    folder.write("scale.eopl", edits.iter().fold(SCALE.to_owned(), edit));
    folder.letstar("compile scale.eopl -o scale.lso").succeeds();
    folder.letstar("run scale.lso main.lso")
}

#[track_caller]
fn assert_stale(outcome: Outcome) {
    let stderr = outcome.fails(1);
    assert!(stderr.contains("scale") && stderr.contains("recompile main.lso"), "{stderr}");
}

#[test]
fn a_new_body_or_layout_or_unused_interface_is_no_change() {
    let representation =
        [("t = int", "t = listof int"), ("unit = 5", "unit = list(7)"), ("t) w", "t) car(w)")];
    assert_eq!(run_after(&representation).succeeds(), "7\n");
    assert_eq!(run_after(&[("opaque t ", "opaque t % a weight\n")]).succeeds(), "5\n");
    assert_eq!(run_after(&[("[x : int]", "[]")]).succeeds(), "5\n");
}

#[test]
fn another_type_for_a_member_is_a_change() {
    assert_stale(run_after(&[("t -> int", "t -> bool"), ("t) w", "t) zero?(w)")]));
    assert_stale(run_after(&[("unit : t", "unit : int")]));
}

#[test]
fn another_set_of_members_is_a_change() {
    assert_stale(run_after(&[("unit : t ", "")]));
    assert_stale(run_after(&[("unit : t", "no : t  unit : t"), ("unit =", "no = 0  unit =")]));
}

#[test]
fn an_exposed_declaration_need_not_be_linked() {
    let folder = Folder::with(&[
        ("decl.eopl", "module m interface [opaque t  z : t  size : (t -> int)]"),
        ("client.eopl", "(m.size m.z)"),
        (
            "m.eopl",
            "module m interface [opaque t  extra : int  z : t  size : (t -> int)] body [type t = int  extra = 0  z = 4  size = proc (x) x]",
        ),
        (
            "other.eopl",
            "module m interface [opaque t  z : t  size : (t -> bool)] body [type t = int  z = 4  size = proc (x) true]",
        ),
    ]);
    folder.letstar("compile client.eopl --expose decl.eopl -o client.lso").succeeds();
    assert!(folder.letstar("run other.eopl client.lso").fails(1).contains("recompile client.lso"));
    folder.write("m.eopl", folder.read("m.eopl").replace("extra : int", ""));
    assert_eq!(folder.letstar("run m.eopl client.lso").succeeds(), "4\n");
}

#[test]
fn a_pledge_tells_a_type_from_that_of_a_namesake() {
    let module = |representation, value| {
        format!(
            "module a interface [opaque t  z : t  use : (t -> int)] body [type t = {representation}  z = {value}  use = proc (x) 0]"
        )
    };
    let folder = Folder::with(&[
        ("a.eopl", &module("int", "1")),
        ("shadow.eopl", &module("bool", "true")),
        ("b.eopl", "module b interface [kept : a.t] body [kept = a.z]"),
        ("main.eopl", "(a.use b.kept)"),
    ]);
    folder.letstar("compile main.eopl --expose a.eopl --expose b.eopl -o main.lso").succeeds();
    assert_eq!(folder.letstar("run shadow.eopl a.eopl b.eopl main.lso").succeeds(), "0\n");
    assert!(
        folder
            .letstar("run a.eopl b.eopl shadow.eopl main.lso")
            .fails(1)
            .contains("`b` has changed")
    );
}
