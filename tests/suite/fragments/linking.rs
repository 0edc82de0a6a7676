//! Pledges, the linker's checks, and wrapping.

use crate::support::Folder;

const FILES: [(&str, &str); 4] = [
    (
        "i.scm",
        "(interface Outer (value answer)) (interface Inner (value base) (value next)) (interface Unused)",
    ),
    ("inner.scm", "(module ((exports Inner)) (define base 41) (define (next n) (+ n 1)))"),
    (
        "outer.scm",
        "(module ((exports Outer) (imports Inner)) (define answer (Inner#next Inner#base)))",
    ),
    ("main.scm", "(module ((imports Outer)) (display Outer#answer))"),
];

fn compiled() -> Folder {
    let folder = Folder::with(&FILES);
    folder.shell("for f in i inner outer main; do letstar compile $f.scm --expose i.scm -o $f.lso || exit; done").succeeds();
    folder
}

#[test]
fn linked_fragments_link_again() {
    let folder = compiled();
    folder.letstar("link outer.lso main.lso -o top.lso").succeeds();
    folder.letstar("link i.lso inner.lso top.lso -o all.lso").succeeds();
    assert_eq!(folder.shell("rm *.scm; letstar run all.lso").succeeds(), "42");
}

#[test]
fn a_broken_pledge_names_the_thing_and_the_fragment_to_recompile() {
    let folder = compiled();
    folder.letstar("link outer.lso main.lso -o top.lso").succeeds();
    folder
        .write("i.scm", FILES[0].1.replace("(interface Unused)", "; nothing that was relied on\n"));
    assert_eq!(folder.letstar("run i.scm inner.lso top.lso").succeeds(), "42");
    folder.write("i.scm", FILES[0].1.replace("(value next)", "(syntax next)"));
    folder.letstar("compile i.scm -o i.lso").succeeds();
    let stderr = folder.letstar("link i.lso top.lso -o all.lso").fails(1);
    assert!(
        stderr.contains("`Inner` has changed")
            && stderr.contains("recompile outer.lso from outer.scm"),
        "{stderr}"
    );
    assert!(!stderr.contains("main.lso") && !folder.path().join("all.lso").exists(), "{stderr}");
}

#[test]
fn two_exports_fail_at_link_and_a_missing_one_when_wrapping_or_running() {
    let folder = compiled();
    assert!(folder.letstar("link i.lso inner.lso inner.lso -o x.lso").fails(1).contains("base"));
    folder.letstar("link i.lso outer.lso main.lso -o x.lso").succeeds();
    assert!(folder.letstar("run x.lso").fails(1).contains("Inner"));
    assert!(
        folder.shell("letstar link x.lso --wrap '(module ())' -o y.lso").fails(1).contains("Inner")
    );
}

#[test]
fn a_wrapper_hides_its_inner_interfaces() {
    let folder = compiled();
    folder
        .shell(
            "letstar link i.lso inner.lso outer.lso --wrap '(module ((exports Outer)))' -o sub.lso",
        )
        .succeeds();
    assert_eq!(folder.letstar("run sub.lso main.lso").succeeds(), "42");
    folder.write("spy.scm", "(module ((imports Inner)) (display Inner#base))");
    assert!(folder.letstar("run sub.lso spy.scm").fails(1).contains("Inner"));
    for header in ["(module)", "(lambda ())", "(module (", "(module ()) 1"] {
        assert!(
            folder
                .shell(&format!("letstar link i.lso --wrap '{header}' -o x.lso"))
                .fails(2)
                .contains("--wrap")
        );
    }
}

#[test]
fn a_wrapper_hides_typed_modules_too() {
    let folder = Folder::with(&[
        (
            "lib.eopl",
            "module base interface [n : int] body [n = 6] module top interface [n : int] body [n = *(7, base.n)]",
        ),
        ("main.scm", "(display top#n)"),
        ("spy.scm", "(display base#n)"),
    ]);
    folder.shell("letstar compile lib.eopl -o lib.lso && letstar link lib.lso --wrap '(module ((exports top)))' -o sub.lso").succeeds();
    assert_eq!(folder.letstar("run sub.lso main.scm").succeeds(), "42");
    assert!(folder.letstar("run sub.lso spy.scm").fails(1).contains("base"));
}

#[test]
fn only_a_fragment_that_integrated_a_definition_is_staled_by_its_change() {
    let typed =
        [("lib.eopl", "module lib interface [n : int] body [n = 41]"), ("use.eopl", "add1(lib.n)")];
    let scheme = [
        ("lib.scm", "(interface L (value n)) (module ((exports L)) (define n 41))"),
        ("use.scm", "(module ((imports L)) (display (+ L#n 1)) (newline))"),
    ];
    for files @ [(lib, lib_text), (client, _)] in [typed, scheme] {
        let folder = Folder::with(&files);
        folder.letstar(&format!("compile {client} --expose {lib} -o plain.lso")).succeeds();
        folder.letstar(&format!("compile -O {client} --expose {lib} -o fast.lso")).succeeds();
        assert!(!folder.read("plain.lso").contains("(quote 41)"));
        assert_eq!(folder.letstar(&format!("run {lib} fast.lso")).succeeds(), "42\n");

        folder.write(lib, lib_text.replace("41", "9"));
        assert_eq!(folder.letstar(&format!("run {lib} plain.lso")).succeeds(), "10\n");
        folder.letstar(&format!("compile {lib} -o lib.lso")).succeeds();
        for command in ["check", "run", "link -o all.lso"] {
            assert!(
                folder
                    .letstar(&format!("{command} lib.lso fast.lso"))
                    .fails(1)
                    .contains("recompile fast.lso")
            );
        }
    }
}

#[test]
fn a_changed_type_is_checked_afresh_where_scheme_meets_it() {
    let module =
        |its_type, value| format!("module m interface [x : {its_type}] body [x = {value}]");
    let folder = Folder::with(&[("m.eopl", &module("int", "1")), ("main.scm", "(display m#x)")]);
    folder.letstar("compile main.scm --expose m.eopl -o main.lso").succeeds();
    folder.write("m.eopl", module("bool", "true"));
    assert_eq!(folder.letstar("run m.eopl main.lso").succeeds(), "#t");
}
