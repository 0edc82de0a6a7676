//! A project's daily loop: its tests, its lints, its REPL, and others' SRFIs.

use std::path::Path;

use crate::support::{ALL_HOSTS, Folder, assert_prints, letstar};

const SHAPES: &str = "(define-library (shapes) (export area) (import (scheme base))
  (begin
    ;; The area of a square.
    (define (area side) (* side side))))";

fn project() -> Folder {
    let test = |value| {
        format!(
            "(import (scheme base) (srfi 64) (shapes))\n(test-begin \"a\")\n(test-equal {value} (area 3))\n(test-end)"
        )
    };
    Folder::with(&[
        ("letstar.toml", "files = [\"main.scm\"]\nsearch = [\"lib\"]"),
        ("main.scm", "(import (scheme base) (scheme write) (shapes))\n(display (read-line))"),
        ("lib/shapes.sld", SHAPES),
        ("tests/right.scm", &test(9)),
        ("tests/deep/wrong.scm", &test(8)),
        ("tests/helper.sld", "(define-library (helper))"),
        (
            "tests/few.cases",
            "#### good\n(import (rnrs) (shapes)) (write (area 2))\n# output: 4\n#### bad\n(import (rnrs)) (write 1)\n# output: 2\n",
        ),
    ])
}

#[test]
fn test_runs_the_projects_programs_and_suites_and_places_each_failure() {
    let folder = project();
    for start in ["", "cd lib &&"] {
        let report = folder.shell(&format!("{start} letstar test --scheme builtin"));
        assert_eq!(report.status, 1);
        for part in ["wrong.scm:3", "tests/few.cases:4: ", "few/bad: wrong", "2 of 4 passed\n"] {
            assert!(report.stdout.contains(part), "{part}: {report:?}");
        }
    }
    assert_eq!(folder.letstar("test right good --scheme chez").succeeds(), "2 of 2 passed\n");
    assert!(
        folder
            .letstar("test right --format junit")
            .succeeds()
            .contains("name=\"tests/right.scm\"/>")
    );
    assert!(folder.letstar("test absent").fails(2).contains("no test has `absent`"));
}

#[test]
fn the_tests_key_names_files_and_programs() {
    let folder = Folder::with(&[
        (
            "letstar.toml",
            "tests = [\"typed\", \"loop.scm\", \"broken.scm\"]\n[[program]]\nname = \"typed\"\nfiles = [\"m.eopl\", \"t.eopl\"]",
        ),
        ("m.eopl", "module m = [n = 1]"),
        ("t.eopl", "m.n"),
        ("loop.scm", "(let loop () (loop))"),
        ("broken.scm", "(absent)"),
    ]);
    let report = folder.letstar("test --scheme builtin --time-limit 1 --format csv").stdout;
    for row in ["typed\",\"passed", "loop.scm\",\"timeout", "broken.scm\",\"rejected"] {
        assert!(report.contains(row), "{report}");
    }
}

#[test]
fn check_takes_each_library_under_a_folder_and_tells_a_fault_once() {
    let folder = Folder::with(&[
        (
            "lib/a/bad.sld",
            "(define-library (a bad) (export x) (import (scheme base)) (begin (define x absent)))",
        ),
        ("lib/a/user.sld", "(define-library (a user) (import (a bad)))"),
        ("lib/z/fine.sls", "(library (z fine) (export) (import (shapes)))"),
        ("lib/z/fine.guile.sls", "(library (z fine) (export) (import (guile)))"),
        ("lib/.hidden/x.sld", "("),
        ("lib/shapes.sld", SHAPES),
    ]);
    let said = folder.letstar("check lib").fails(1);
    assert!(
        said.matches("error[").count() == 1 && said.contains("2 of 4 libraries passed"),
        "{said}"
    );
    assert_eq!(folder.shell("cd lib/z && letstar check .").succeeds(), "");
}

#[test]
fn a_bare_repl_loads_the_libraries_and_does_not_run_the_program() {
    let entries = "printf '(area 4)\\n:reload\\n:doc area\\n:time (area 5)\\n:doc car\\n'";
    let outcome = project().shell(&format!("{entries} | letstar repl --scheme builtin"));
    assert!(
        outcome.stdout.starts_with(
            "16\n(define (area side) (* side side))\nThe area of a square.\n25\n(car "
        ),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains("s to run"), "{outcome:?}");
    let typed = Folder::with(&[
        ("letstar.toml", "files = [\"m.eopl\"]"),
        ("m.eopl", "module m = [\n% One.\nn = 1]\nprint(7)"),
    ]);
    assert_eq!(
        typed.shell("echo ':doc m.n' | letstar repl --scheme builtin").succeeds(),
        "n : int\nOne.\n"
    );
}

#[test]
fn a_fragments_folder_is_made_and_a_project_file_may_be_utf_16() {
    let folder = Folder::with(&[("m.scm", "(display 1)")]);
    let text = "\u{feff}files = [\"m.scm\"]\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    folder.write("letstar.toml", Vec::from_iter(text));
    let script = "letstar compile -o build/m.lso && letstar link build/m.lso -o a/b/m.lso && letstar run a/b/m.lso";
    assert_eq!(folder.shell(script).succeeds(), "1");
}

/// The text that each lint points at.
fn lints(name: &str, text: &str) -> Vec<String> {
    assert_eq!(letstar("check --deny-warnings", name, text).stderr, "");
    let said = letstar("check --lint --message-format json", name, text).stderr;
    let marked = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).unwrap();
        let [line, start, end] = ["line", "column", "end_column"]
            .map(|it| message["labels"][0][it].as_u64().unwrap() as usize - 1);
        text.lines().nth(line).unwrap()[start..end].to_owned()
    };
    said.lines().map(marked).collect()
}

#[test]
fn scheme_lints_find_what_is_unused_and_count_every_kind_of_use() {
    let text = "(define-library (a) (export m shown)
      (import (scheme base) (scheme char) (scheme cxr) (only (scheme inexact) sin cos) (scheme file))
      (begin (define (for-macro x) (caddr x)) (define (again n) (again n)) (define _kept 1)
        (define-syntax idle (syntax-rules () ((_) 1)))
        (define-syntax m (syntax-rules () ((_ e) (let ((own 1)) (for-macro e)))))
        (define (shown x ignored)
          (define inner 1)
          (let* ((y 1) (y 2) (k 5))
            (case x ((a \"s\") (sin y)) ((a) 2) (((1 2)) 3) (else (k (m x))))))
        (cond-expand (other-system (file-exists? \"x\")) (else))))
      (import (scheme base) (scheme write) (a))
      (define (spare) 1) (shown 1 2)";
    let expected = [
        "(scheme char)",
        "cos",
        "again",
        "idle",
        "inner",
        "y",
        "(a)",
        "((1 2))",
        "k",
        "(scheme write)",
        "spare",
    ];
    assert_eq!(lints("a.scm", text), expected);
    assert_eq!(
        lints("a.scm", "(define (homework x) x) (define f 1) (set! f car) (f '(1))"),
        [""; 0]
    );
    let module = "(interface I (value a)) (module ((exports I)) (define a 1) (define b 2))";
    assert_eq!(lints("a.scm", module), ["b"]);
}

#[test]
fn typed_lints_find_private_members_variables_and_opens() {
    let text = "module a = [x = 1]  module b = [z = 2]
      module m interface [n : int] body [open a  open b
        spare = proc (k : int) k  done = print(1)  used = x
        letrec int loop(k : int) = (loop k)
        n = let idle = 1 in used]
      m.n";
    assert_eq!(lints("a.eopl", text), ["b", "spare", "loop", "idle"]);
}

#[test]
fn a_srfi_is_one_library_under_all_its_names() {
    let boxes = |name| {
        format!(
            "(library {name} (export box unbox) (import (rnrs)) (define-record-type (cell box cell?) (fields (immutable it unbox))))"
        )
    };
    let main = "(import (scheme base) (scheme write) (srfi 111) (prefix (srfi :111) a:) (prefix (srfi :111 boxes) b:) (prefix (scheme box) c:))
      (write (list (a:unbox (box 1)) (b:unbox (box 2)) (c:unbox (box 3)) (cond-expand ((library (srfi 999)) 4))))";
    for (file, name) in [
        ("srfi/%3a111.sls", "(srfi :111)"),
        ("srfi/:111/boxes.sls", "(srfi :111 boxes)"),
        ("srfi/111.sls", "(srfi 111)"),
    ] {
        let folder = Folder::with(&[
            (file, &boxes(name)),
            ("srfi/:999.sls", "(library (srfi :999) (export) (import))"),
            ("main.scm", main),
        ]);
        assert_eq!(folder.letstar("run --scheme builtin main.scm").succeeds(), "(1 2 3 4)");
        assert_eq!(
            folder
                .shell("letstar compile main.scm -o m.lso && letstar run --scheme builtin m.lso")
                .succeeds(),
            "(1 2 3 4)"
        );
    }
}

#[test]
fn debians_srfis_serve_an_r7rs_program() {
    assert!(Path::new("/usr/share/r6rs/srfi").is_dir(), "install the package scheme-chez-srfi");
    let programs = [
        ("chez", "(srfi 19)", "(write (date-year (make-date 0 0 0 0 1 1 2000 0)))", "2000"),
        ("chez", "(srfi 78)", "(check-set-mode! 'off) (check 1 => 1) (write 'done)", "done"),
        ("chez racket", "(srfi 115)", "(write (regexp-matches? '(+ numeric) \"12\"))", "#t"),
    ];
    for (hosts, library, code, expected) in programs {
        let text = format!("(import (scheme base) (scheme write) {library}) {code}");
        for host in hosts.split(' ') {
            assert_eq!(
                letstar(&format!("run -I /usr/share/r6rs --scheme {host}"), "a.scm", &text)
                    .succeeds(),
                expected
            );
        }
    }
}

#[test]
fn the_built_in_srfis_do_no_more_work_than_is_asked() {
    let text = "(import (scheme base) (scheme write) (srfi 13) (srfi 14) (srfi 41) (srfi 48))
      (define letters (char-set-intersection char-set:letter (string->char-set \"a1b\")))
      (write (list (char-set->list letters) (char-set= letters char-set:letter)
                   (char-set-size (char-set-difference char-set:hex-digit char-set:digit))
                   (stream-car (stream-reverse (stream (car '()) 2)))
                   (string-contains (make-string 40000 #\\a) (string-append (make-string 20000 #\\a) \"b\"))
                   (string-contains \"abaabab\" \"abab\") (format \"~?~&.\" \"~%\" '())))";
    assert_prints(&ALL_HOSTS, "a.scm", text, "((#\\a #\\b) #f 12 2 #f 3 \"\\n.\")");
}
