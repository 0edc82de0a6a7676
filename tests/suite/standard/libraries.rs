//! How libraries are found, run, stored and refused.

use crate::support::{Folder, assert_prints, letstar, rejection};

const TREE: [(&str, &str); 6] = [
("main.scm", "(import (scheme base) (scheme write) (left) (prefix (deep right) r:))
                  (display \"main \") (import (late)) (bump!) (display (list (count) r:two))"),
("left.sld", "(define-library (left) (export bump! count) (import (scheme base) (root) (only (srfi 1) fold))
                    (begin (say \"left \") (define n 0) (define (count) (fold + n '()))
                           (define-syntax bump! (syntax-rules () ((_) (set! n (+ n 1)))))))"),
("root.sld", "(define-library (root) (export (rename display say)) (import (scheme write))
                    (begin (display \"root \")))"),
("late.sld", "(define-library (late) (import (root)) (begin (say \"late \")))"),
("vendor/deep/right.sld", "(define-library (deep right) (export two) (import (scheme base) (root))
                                 (cond-expand (loud (begin (say \"RIGHT \"))) (else)) (include-ci \"../two.scm\"))"),
("vendor/two.scm", "(DEFINE TWO 1) (DEFINE TWO (+ TWO 1))"),
];
const PRINTED: &str = "root left main late (1 2)";

#[test]
fn each_runs_once_before_the_form_that_first_imports_it() {
    let folder = Folder::with(&TREE);
    for flags in ["", "-O", "--layout flat", "--scheme builtin"] {
        assert_eq!(folder.letstar(&format!("run {flags} -I vendor main.scm")).succeeds(), PRINTED);
    }
    let loud = folder.shell("LETSTAR_PATH=nowhere:vendor letstar run -D loud main.scm").succeeds();
    assert_eq!(loud, "root left RIGHT main late (1 2)");
}

#[test]
fn fragments_run_alike_in_any_order_and_without_their_sources() {
    for flags in ["", "-O"] {
        let folder = Folder::with(&TREE);
        let script = format!(
            "for f in main.scm *.sld vendor/deep/right.sld; do
               letstar compile {flags} -I . -I vendor $f -o $(basename $f).lso || exit; done
             letstar link main.scm.lso -o alone.lso && letstar run -I vendor alone.lso &&
             rm -r *.scm *.sld vendor alone.lso && letstar link *.lso -o all && letstar run all"
        );
        assert_eq!(folder.shell(&script).succeeds(), PRINTED.repeat(2));
    }
}

#[test]
fn a_fragment_notices_that_a_library_has_changed() {
    let folder = Folder::with(&TREE);
    folder.letstar("compile -I vendor main.scm -o main.lso").succeeds();
    folder.write("left.sld", TREE[1].1.replace("(+ n 1)", "(+ n 2)"));
    assert!(folder.letstar("check -I vendor main.lso").fails(1).contains("`bump!` has changed"));
}

#[test]
fn a_depfile_lists_what_was_read_and_none_of_that_is_overwritten() {
    let folder = Folder::with(&TREE);
    folder.letstar("emit -I vendor main.scm -o out.ss --depfile out.d").succeeds();
    let rule =
        "out.ss: main.scm left.sld root.sld vendor/deep/right.sld vendor/deep/../two.scm late.sld";
    assert_eq!(folder.read("out.d").lines().next(), Some(rule));
    for read in ["root.sld", "vendor/two.scm"] {
        assert!(
            folder
                .letstar(&format!("emit -I vendor main.scm -o {read}"))
                .fails(2)
                .contains("overwrite")
        );
    }
}

#[test]
fn explain_shows_the_libraries_that_were_found() {
    let shown = Folder::with(&TREE).letstar("explain -I vendor main.scm --module left").succeeds();
    assert!(shown.contains("library (left)") && shown.contains("left.count"), "{shown}");
}

#[test]
fn a_library_uses_what_modules_export() {
    let text = "(interface Pair (value of) (syntax twice))
                (module ((exports Pair)) (define of cons) (define-syntax twice (syntax-rules () ((_ x) (of x x)))))
                (define-library (user) (export both) (import (scheme base) (interface Pair))
                  (begin (define both (twice 1))))
                (module ((import (user))) (write both))";
    assert_prints(&["chez"], "main.scm", text, "(1 . 1)");
}

#[test]
fn the_words_of_r7rs_stay_free_for_older_programs() {
    let text =
        "(import (a) (b)) (define-syntax import (syntax-rules () ((_ x ...) (write '(x ...)))))
                (define (library . parts) (write (last-pair parts))) (library 1 2)
                (module () (define (last-pair x) x) (write (last-pair 3)))";
    assert_prints(&["chez", "racket"], "main.scm", text, "((a) (b))(2)3");
}

#[test]
fn two_meanings_for_a_name_are_a_fault_only_where_it_is_used() {
    let program = |last: &str| {
        format!(
            "(define-library (a) (export size one) (import (scheme base)) (begin (define size 1) (define one 1)))
             (define-library (b) (export size) (import (scheme base)) (begin (define size 2)))
             (import (scheme write) (a) (b)) (write {last})"
        )
    };
    assert_prints(&["chez"], "main.scm", &program("one"), "1");
    let message = rejection("main.scm", &program("size"));
    assert!(message.contains("`size` has two meanings here: that of `(a)` and that of `(b)`"));
}

#[test]
fn a_library_that_needs_another_system_is_not_available() {
    let folder = Folder::with(&[
        (
            "main.scm",
            "(import (scheme base) (scheme write)) (display (cond-expand ((library (theirs)) 1) (else 2)))",
        ),
        ("theirs.sld", "(define-library (theirs) (import (their core)))"),
    ]);
    assert_eq!(folder.letstar("run main.scm").succeeds(), "2");
}

#[test]
fn a_name_cannot_lead_out_of_a_folder() {
    let folder = Folder::with(&[("secret.sld", "(define-library (.. secret))")]);
    for name in [".. secret", "|../secret|"] {
        folder.write("inside/main.scm", format!("(import ({name}))"));
        assert!(
            folder.letstar("check inside/main.scm").fails(1).contains("could lead out of a folder")
        );
    }
}

#[test]
fn an_include_that_never_ends_is_refused() {
    let folder = Folder::with(&[("loop.scm", "(include \"./loop.scm\")"), ("40.scm", "")]);
    (0..40).for_each(|n| {
        folder.write(&format!("{n}.scm"), format!("(include \"{0}.scm\" \"{0}.scm\")", n + 1))
    });
    for (file, reason) in
        [("loop.scm", "in a cycle"), ("0.scm", "are included"), ("/dev/zero", "ordinary file")]
    {
        folder.write("main.scm", format!("(import (scheme base)) (include \"{file}\")"));
        assert!(folder.letstar("check main.scm").fails(1).contains(reason), "{file}");
    }
}

#[test]
fn a_transformer_reaches_no_file() {
    for body in [
        "(include \"main.scm\")",
        "(open-input-file \"main.scm\")",
        "(get-environment-variable \"PATH\")",
    ] {
        let text = format!("(import (scheme base) (srfi 211 explicit-renaming))
                            (define-syntax m (er-macro-transformer (lambda (form r c) {body}))) (m)");
        assert!(rejection("main.scm", &text).contains("transformer"), "{body}");
    }
}

#[test]
fn a_macro_system_that_is_not_imported_gets_one_message_that_names_it() {
    let cases = [
        ("(import (scheme base)) (define-macro (m x) x) (m (nope))", "define-macro"),
        (
            "(import (scheme base)) (define-syntax m (lambda (x) (syntax-case x () ((_ a) (syntax a))))) (m 1)",
            "syntax-case",
        ),
    ];
    for (text, name) in cases {
        let message = letstar("check", "main.scm", text).fails(1);
        assert!(
            message.matches("error[").count() == 1
                && message.lines().next().unwrap().contains(name),
            "{message}"
        );
    }
}
