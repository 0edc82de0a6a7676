//! What a Scheme fragment relies on, and wrapping.

use crate::support::Folder;

const INTERFACE: &str = "(interface I (syntax twice) (value n))";
const LIBRARY: &str = "(module ((exports I))
    (define n 21) (define (double x) (* x 2)) (define-syntax twice (syntax-rules () ((_ e) (double e)))))";
const CLIENT: &str = "(module ((imports I) (open I)) (display (twice n)))";

fn compiled() -> Folder {
    let folder =
        Folder::with(&[("i.scm", INTERFACE), ("lib.scm", LIBRARY), ("client.scm", CLIENT)]);
    folder.letstar("compile client.scm --expose i.scm --expose lib.scm -o client.lso").succeeds();
    folder
}

#[test]
fn only_a_change_to_the_macro_stales_its_user() {
    let folder = compiled();
    let run = |library: String| {
        folder.write("lib.scm", library);
        folder.letstar("run i.scm lib.scm client.lso")
    };
    assert_eq!(
        run(LIBRARY.replace("(* x 2)", "(* x 3)").replace("(_ e)", "(_ #| the operand |#\n e)"))
            .succeeds(),
        "63"
    );
    assert!(
        run(LIBRARY.replace("(double e)", "(double (- e))"))
            .fails(1)
            .contains("syntax `twice` has changed")
    );
    assert!(
        run(LIBRARY.replace("(define (double x)", "(define (renamed x)"))
            .fails(1)
            .contains("`double`")
    );
}

#[test]
fn a_keyword_that_another_fragment_redefines_is_noticed() {
    let folder =
        Folder::with(&[("a.scm", "(display (if #t 1 2))"), ("b.scm", "(define (if a b c) c)")]);
    folder.letstar("compile a.scm -o a.lso").succeeds();
    assert!(folder.letstar("run b.scm a.lso").fails(1).contains("`if` has changed"));
}

#[test]
fn the_linker_needs_no_interface_to_see_two_exports() {
    let folder = compiled();
    folder.letstar("compile lib.scm --expose i.scm -o lib.lso").succeeds();
    assert!(folder.letstar("link lib.lso lib.lso -o all.lso").fails(1).contains("exported twice"));
    folder.letstar("link lib.lso client.lso -o all.lso").succeeds();
    assert!(folder.letstar("run all.lso").fails(1).contains("needs interface `I`"));
    assert_eq!(folder.letstar("run i.scm all.lso").succeeds(), "42");
}

#[test]
fn a_wrapper_may_import_and_export_exposed_interfaces() {
    let folder = compiled();
    folder.letstar("compile lib.scm --expose i.scm -o lib.lso").succeeds();
    folder.shell("letstar link lib.lso --wrap '(module ((exports I)))' -o package.lso").succeeds();
    folder.shell("letstar link client.lso --wrap '(module ((imports I)))' -o user.lso").succeeds();
    assert_eq!(folder.letstar("run i.scm package.lso user.lso").succeeds(), "42");
    assert!(
        folder
            .shell("letstar link client.lso --wrap '(module ())' -o x.lso")
            .fails(1)
            .contains("I#")
    );
}

#[test]
fn a_wrapper_leaves_no_variable_undefined() {
    let folder = Folder::with(&[("a.scm", "(display (helper))"), ("b.scm", "(define (helper) 7)")]);
    folder.shell("letstar compile a.scm -o a.lso && letstar compile b.scm -o b.lso").succeeds();
    assert!(
        folder
            .shell("letstar link a.lso --wrap '(module ())' -o x.lso")
            .fails(1)
            .contains("`helper`")
    );
    assert!(folder.letstar("run a.lso").fails(1).contains("`helper`"));
    folder.shell("letstar link b.lso a.lso --wrap '(module ())' -o x.lso").succeeds();
    assert_eq!(folder.letstar("run x.lso x.lso").succeeds(), "77");
}

#[test]
fn fragments_become_the_program_of_a_meta_module() {
    let transformer =
        |factor| format!("(define (scale form env) `(* {factor} ,(close (cadr form) env)))");
    let folder = Folder::with(&[
        ("i.scm", "(interface I (syntax scale))"),
        ("main.scm", "(let ((x 2)) (display (I#scale x)))"),
    ]);
    let wrap = |factor| {
        folder.write("meta.scm", transformer(factor));
        folder.shell("letstar compile i.scm meta.scm -o meta.lso && letstar link meta.lso --wrap '(meta-module ((exports I)))' -o macros.lso")
    };
    wrap(10).succeeds();
    assert_eq!(folder.letstar("run macros.lso main.scm").succeeds(), "20");
    folder.letstar("compile main.scm --expose macros.lso -o main.lso").succeeds();
    assert_eq!(folder.letstar("run i.scm macros.lso main.lso").succeeds(), "20");
    wrap(11).succeeds();
    assert!(
        folder.letstar("run i.scm macros.lso main.lso").fails(1).contains("recompile main.lso")
    );
}
