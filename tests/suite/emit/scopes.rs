//! Each Scheme module is a scope of its own, and comments go with what they are about.

use crate::support::{ALL_HOSTS, Folder, in_parallel, letstar};

/// Runs a program in every shape, whole and from a fragment, and returns its nested Scheme.
fn nested(program: &str, expected: &str) -> String {
    let folder = Folder::with(&[("main.scm", program)]);
    folder.letstar("compile main.scm -o main.lso").succeeds();
    let shapes = ["--layout nested main.scm", "--layout flat main.scm", "-O main.scm", "main.lso"];
    in_parallel(&ALL_HOSTS, |host| {
        for shape in shapes {
            assert_eq!(
                folder.letstar(&format!("run --scheme {host} {shape}")).succeeds(),
                expected,
                "{host} {shape}"
            );
        }
    });
    let scheme = folder.letstar("emit main.scm --target chez").succeeds();
    assert_eq!(folder.letstar("emit main.lso --target chez").succeeds(), scheme);
    scheme.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn private_names_stay_as_they_are_and_exports_are_named_for_their_interface() {
    let scheme = nested(
        "(interface Up (value next!)) (interface Down (value next!))
         (module ((exports Up)) (define state 0) (define (next!) (set! state (+ state 1)) state))
         (module ((exports Down)) (define state 9) (define (next!) (set! state (- state 1)) state))
         (display (list (Up#next!) (Down#next!)))",
        "(1 8)",
    );
    assert!(
        scheme.contains("((Up.next!) (let () (define state 0)")
            && scheme.contains("((Down.next!) (let () (define state 9)"),
        "{scheme}"
    );
    assert!(!scheme.contains("_2") && !scheme.contains("define-syntax"), "{scheme}");
}

#[test]
fn modules_that_import_each_other_are_defined_together() {
    let scheme = nested(
        "(interface Even (value holds?)) (interface Odd (value holds?) (value first))
         (module ((exports Even) (imports Odd)) (define (holds? n) (or (= n 0) (Odd#holds? (- n 1)))))
         (module ((exports Odd) (imports Even))
           (define (holds? n) (and (> n 0) (Even#holds? (- n 1))))
           (define first (Even#holds? 4)))
         (display (list Odd#first (Odd#holds? 7)))",
        "(#t #t)",
    );
    assert!(scheme.contains("(define Even.holds? (let ()"), "{scheme}");
}

#[test]
fn what_is_assigned_or_used_by_a_macro_is_bound_outside() {
    let scheme = nested(
        "(interface Log (value count) (syntax note!))
         (module ((exports Log))
           (module ((exports Log))
             (define count 0)
             (define (bump!) (set! count (+ count 1)))
             (define-syntax note! (syntax-rules () ((_) (bump!))))))
         (Log#note!) (Log#note!) (display Log#count)",
        "2",
    );
    assert!(
        scheme.contains("(define Log.count #f)") && scheme.contains("(Log.bump!) (Log.bump!)"),
        "{scheme}"
    );
}

#[test]
fn an_interface_may_have_an_exporter_in_each_module() {
    let part = |name: &str, n: u8| {
        format!(
        "(interface {name} (value n))
         (module ((exports {name})) (module ((exports Base)) (define unit {n})) (define n (* 2 Base#unit)))")
    };
    let scheme = nested(
        &format!(
            "(interface Base (value unit)) {} {} (display (+ A#n B#n))",
            part("A", 1),
            part("B", 20)
        ),
        "42",
    );
    assert_eq!(scheme.matches("((Base.unit) (let ()").count(), 2, "{scheme}");
}

#[test]
fn a_continuation_in_a_module_still_ends_with_its_form() {
    nested(
        "(module ()
           (define again #f)
           (display (call/cc (lambda (k) (set! again k) 1)))
           (display 'x)
           (let ((k again)) (set! again #f) (if k (k 2))))
         (display 'end)",
        "1x2end",
    );
}

#[test]
fn comments_stay_comments_whatever_they_hold() {
    let hostile = "\u{85}(display 1)\u{2028}(display 2) |# \" \u{c}(display 3)";
    nested(
        &format!(
            ";; The module.{hostile}\n(module ()\n #| The name.\n(display 4) |#\n (define x 5) ; Not kept.\n (define y x) (display y))"
        ),
        "5",
    );
    for (name, text) in [
        (
            "a.scm",
            ";; About m.\n(module ()\n ;; About x.\n (define x 1) ; Not kept.\n (define y x))",
        ),
        (
            "a.eopl",
            "% About m.\nmodule m interface [] body [\n% About x.\nx = 1 % Not kept.\ny = 2] 1",
        ),
        (
            "a.sm",
            "(* About m. *)\nmodule m interface [] body [(* About x. *) letrec x(n) = n % Not kept.\ny = 2] 1",
        ),
    ] {
        let scheme = letstar("emit", name, text).succeeds();
        assert!(
            scheme.contains(";; About m.\n")
                && scheme.contains(";; About x.\n")
                && !scheme.contains("Not kept"),
            "{scheme}"
        );
    }
}

#[test]
fn a_target_for_one_host_has_nothing_for_another() {
    let folder = Folder::with(&[(
        "a.eopl",
        "module m interface [a : int  b : int] body [a = 4  b = 2] /(m.a, m.b)",
    )]);
    for (target, command) in [
        ("chez", "chezscheme --script"),
        ("guile", "guile --no-auto-compile"),
        ("r7rs", "guile --no-auto-compile --r7rs"),
    ] {
        assert_eq!(
            folder
                .shell(&format!("letstar emit a.eopl --target {target} -o out && {command} out"))
                .succeeds(),
            "2\n"
        );
        assert!(!folder.read("out").contains("define-syntax"));
    }
    assert!(!folder.letstar("emit a.eopl --target racket").succeeds().contains("exit-status"));
}
