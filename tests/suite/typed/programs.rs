//! Programs of several files, as source and as fragments.

use crate::support::Folder;

const DECLARED: &str = "module m interface [opaque t  z : t  size : (t -> int)  f : ((a : [x : int  y : int]) => [r : int])]";
const CLIENT: &str =
    "module c interface [r : int] body (m.f [x = (m.size m.z)  y = 0])  begin print(2); c.r end";
const BODY: &str = "module m
    interface [extra : void  opaque t  z : t  size : (t -> int)  f : ((a : [x : int]) => [s : int  r : int])]
    body [extra = print(1)  type t = int  z = 20  size = proc (x) x
          module f interface ((a : [x : int]) => [s : int  r : int]) body module-proc (a : [x : int]) [s = 0  r = add1(a.x)]]";

#[test]
fn a_declared_module_may_be_implemented_before_or_after() {
    let folder =
        Folder::with(&[("m-decl.eopl", DECLARED), ("client.eopl", CLIENT), ("m.eopl", BODY)]);
    folder.letstar("compile m-decl.eopl -o m-decl.lso").succeeds();
    folder.letstar("compile client.eopl --expose m-decl.eopl -o client.lso").succeeds();
    folder.letstar("compile m.eopl --expose m-decl.eopl -o m.lso").succeeds();
    for order in ["m-decl.X client.X m.X", "m.X m-decl.X client.X", "m-decl.X m.X client.X"] {
        for extension in ["eopl", "lso"] {
            let files = order.replace('X', extension);
            assert_eq!(folder.letstar(&format!("run {files}")).succeeds(), "1\n2\n21\n", "{files}");
        }
    }
    assert!(folder.letstar("run m-decl.lso client.lso").fails(1).contains("`m` is declared"));
}

#[test]
fn only_imported_fragments_run() {
    let folder = Folder::with(&[
        (
            "a.eopl",
            "module a interface [] implementation [u = print(1)]  module b interface [] implementation [u = print(2)]",
        ),
        ("main.eopl", "import b 3"),
    ]);
    folder.shell("letstar compile a.eopl -o a.lso && letstar compile main.eopl --expose a.lso -o main.lso").succeeds();
    assert_eq!(folder.letstar("run main.lso a.lso").succeeds(), "2\n3\n");
    assert!(folder.letstar("run main.lso").fails(1).contains("needs module `b`"));
}

#[test]
fn a_fragment_is_exposed_with_what_its_interfaces_mention() {
    let folder = Folder::with(&[
        ("a.eopl", "module a interface [opaque t  z : t] body [type t = int  z = 1]"),
        ("b.eopl", "module b interface [kept : a.t] body [kept = a.z]"),
        ("main.eopl", "if b.kept then 1 else 2"),
    ]);
    folder.letstar("compile b.eopl --expose a.eopl -o b.lso").succeeds();
    assert!(
        folder
            .letstar("compile main.eopl --expose b.lso -o main.lso")
            .fails(1)
            .contains("not exposed")
    );
}
