//! What a course needs: submissions as they come, points, feedback, and levels.

use std::io::{Cursor, Write};

use serde_json::Value;

use super::results;
use crate::support::Folder;

const SQUARES: &str = "# file: case.eopl\n#### three\n# output: 9 \n(sq.f 3)\n";
const USES_UTIL: &str = "module sq = [f = proc (n : int) (util.times n n)]";
const UTIL: &str = "module util = [times = proc (a : int, b : int) *(a, b)]";

#[test]
fn a_submission_may_be_nested_zipped_littered_and_in_any_order() {
    let folder = Folder::with(&[
        ("all.cases", SQUARES),
        ("in/a/sq.eopl", USES_UTIL),
        ("in/a/util.eopl", UTIL),
        ("in/a/._sq.eopl", "\0\u{5}\u{16}"),
        ("in/a/old/sq.eopl", "module sq = ["),
        ("in/b/hw3/sq.eopl", USES_UTIL),
        ("in/b/hw3/lib/util.eopl", UTIL),
        ("in/e.zip", "no zip"),
    ]);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in
        [("hw/sq.eopl", USES_UTIL), ("hw/util.eopl", UTIL), ("__MACOSX/sq.eopl", "(")]
    {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    let bytes = archive.finish().unwrap().into_inner();
    folder.write("in/c.zip", &bytes);
    folder.write("in/d/handed-in.zip", &bytes);
    assert_eq!(
        results(&folder, "all.cases --each in/*"),
        ["passed", "passed", "passed", "passed", "rejected"]
    );
}

#[test]
fn scheme_files_load_in_an_order_that_works() {
    let folder = Folder::with(&[
        ("all.cases", "# file: case.scm\n#### one\n# output: 7\n(display (answer))"),
        ("s/a.scm", "(import (scheme base)) (define base (twice 3)) (include \"c.scm\")"),
        ("s/b.scm", "(define (twice n) (* n 2)) (define (answer) (+ base one))"),
        ("s/c.scm", "(define one 1) (set! base (+ base 0))\n(define last 0)"),
    ]);
    assert_eq!(results(&folder, "all.cases --each s"), ["passed"]);
}

#[test]
fn a_case_may_use_the_submissions_macros() {
    let text = "(interface m (syntax name-of))
        (meta-module ((exports m)) (define (name-of form env) (list 'quote (symbol? (cadr form)))))
        (define-syntax swap! (syntax-rules (with) ((_ a with b) (let ((t a)) (set! a b) (set! b t)))))";
    let case = "(define t 1) (define u 2) (swap! t with u) (display (list t u (m#name-of t)))";
    let suite = format!("# file: case.scm\n#### one\n# output: (2 1 #t)\n{case}");
    assert_eq!(
        results(&Folder::with(&[("a.cases", &suite), ("s.scm", text)]), "a.cases --each s.scm"),
        ["passed"]
    );
}

#[test]
fn symbols_that_one_submission_makes_cost_no_other() {
    let greedy = "(define (f) (do ((i 0 (+ i 1))) ((= i 150) 1)
        (string->symbol (string-append (make-string 1000000 #\\a) (number->string i) PAD))))";
    let folder =
        Folder::with(&[("a.cases", "# file: case.scm\n#### one\n# output: 1\n(display (f))")]);
    for number in 0..4 {
        folder.write(&format!("in/{number}.scm"), greedy.replace("PAD", &format!("\"-{number}\"")));
    }
    assert_eq!(results(&folder, "a.cases --time-limit 200 --each in/*"), ["passed"; 4]);
}

#[test]
fn partial_marks_cost_only_the_cases_that_run_a_faulty_definition() {
    let cases = |calls: [&str; 4]| {
        let expected = ["# output: 1", "# output: 1", "# output: 1", "# runtime-error: "];
        String::from_iter((0..4).map(|n| format!("#### {n}\n{}\n{}\n", expected[n], calls[n])))
    };
    let folder = Folder::with(&[
        ("typed.cases", &cases(["(m.good 0)", "(m.bad 0)", "(m.late 0)", "(m.bad 1)"])),
        (
            "task.eopl",
            "module m interface [good : (int -> int)  bad : (int -> int)  late : (int -> int)]",
        ),
        (
            "s.eopl",
            "module m = [good = proc (n : int) 1  letrec bad(n : int) = zero?(true)
                         late = let one = (bad 0) in proc (n : int) one]",
        ),
        ("t.eopl", "module m = [good = proc (n : int) 1  bad = proc (n : bool) 1  late = good]"),
        (
            "scheme.cases",
            &format!(
                "# file: case.scm\n{}",
                cases([
                    "(display (good))",
                    "(display (guard (e (#t 1)) (bad)))",
                    "(display (late))",
                    "(bad)"
                ])
            ),
        ),
        ("s.scm", "(define (bad) (if)) (display (bad)) (define (good) 1) (define (late) missing)"),
    ]);
    let partly = "passed rejected rejected rejected";
    let typed = "typed.cases --with task.eopl --each s.eopl t.eopl";
    assert_eq!(results(&folder, typed), ["rejected rejected rejected rejected"; 2]);
    assert_eq!(
        results(&folder, &format!("--partial {typed}")),
        [partly, "passed rejected passed rejected"]
    );
    assert_eq!(results(&folder, "scheme.cases --partial --each s.scm"), [partly]);
}

#[test]
fn a_student_sees_nothing_of_a_hidden_case_but_its_result() {
    let suite = "#### open\n# points: 0.5\n# output: 1\nm.one\n#### shut\n# hidden:\n# output: 4242\nm.classified";
    let folder = Folder::with(&[("a.cases", suite), ("in/zoé.eopl", "module m = [one = 1]")]);
    let report =
        |flags: &str| folder.shell(&format!("letstar test a.cases {flags} --each in/*")).stdout;
    assert!(report("--feedback out").contains("classified"));
    assert_eq!(
        folder.read("out/zoé.eopl.txt"),
        "in/zoé.eopl: 0.5 of 1.5 points\n\nopen: passed (0.5 of 0.5)\nshut: rejected (0 of 1)\n"
    );
    let results: Value = report("--format gradescope").parse().unwrap();
    assert_eq!(
        (results["score"].as_f64(), &results["tests"][1]["output"]),
        (Some(0.5), &"rejected".into())
    );
    assert_eq!(
        report("--format marks"),
        "\u{feff}\"submission\",\"points\",\"out_of\",\"open\",\"shut\"\n\"in/zoé.eopl\",\"0.5\",\"1.5\",\"0.5\",\"0\"\n"
    );
    assert!(report("--format junit").contains("failures=\"1\" errors=\"0\""));
}

#[test]
fn each_feature_can_be_left_out() {
    const ALL: &str = "inference,opaque-types,module-procedures,polymorphism,variants,exceptions,packages,effects,prelude,scheme";
    let plain = "module m interface [f : (int -> int)] body [f = proc (n : int) -(n, 1)]
        letrec int g(n : int) = (from m take f n) in (g 1)";
    Folder::with(&[("a.eopl", plain)]).letstar(&format!("check a.eopl --without {ALL}")).succeeds();
    for (feature, text) in [
        ("inference", "(proc (n : ?) n 1)"),
        ("inference", "module m = [one = 1] 1"),
        ("opaque-types", "module m interface [] body [type t = int] 1"),
        ("module-procedures", "module m interface ((p : []) => []) body module-proc (p : []) [] 1"),
        ("polymorphism", "proc (x : 'a) x"),
        ("variants", "type t = | A | B  1"),
        ("exceptions", "exception E  1"),
        ("packages", "proc (p : module([])) 1"),
        ("effects", "begin print(1); 2 end"),
        ("effects", "Io.line"),
        ("prelude", "List.length"),
        ("prelude", "Some(1)"),
        ("prelude", "None"),
        ("prelude", "open List 1"),
        ("prelude", "module s = (Set Int) 1"),
        ("prelude", "proc (x : option(int)) 1"),
        ("scheme", "(define one 1)"),
    ] {
        let folder = Folder::with(&[
            ("a", text),
            ("letstar.toml", &format!("files = ['a']\nwithout = ['{feature}']")),
        ]);
        folder.letstar("check a").succeeds();
        for command in [format!("check a --without {feature}"), "emit".to_owned()] {
            let message = folder.letstar(&command).fails(1);
            assert!(
                message.contains(&format!("needs `{feature}`")) && message.contains("a:1:"),
                "{message}"
            );
        }
    }
}

#[test]
fn a_level_binds_the_submission_and_not_the_case() {
    let folder = Folder::with(&[
        ("a.cases", "#### one\n# output: 1\n(List.length list(m.one))"),
        ("task.eopl", "module m interface [one : int]"),
        ("in/1.eopl", "module m = [one = 1]"),
        ("in/2.eopl", "module m = [one = (List.length list(1))]"),
        ("in/3.scm", "(module ((exports m)) (define one 1))"),
    ]);
    let all = "a.cases --with task.eopl --each in/*";
    assert_eq!(results(&folder, all), ["passed"; 3]);
    assert_eq!(
        results(&folder, &format!("--without prelude,scheme {all}")),
        ["passed", "rejected", "rejected"]
    );
}
