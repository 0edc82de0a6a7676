//! No wrong answer passes by changing what a case means, or what is observed of it.

use super::results;
use crate::support::{ALL_HOSTS, Folder};

const TASK: &str = "module sq interface [f : (int -> int)]
    module spec = [ok = proc (a : int, b : int) zero?(-(a, b))]";
const TYPED: &str = "# file: case.eopl
#### judged
# output: #t
(spec.ok (sq.f 3) 9)
#### by-the-prelude
# output: 1
(List.length (List.filter proc (n : int) zero?(-(n, 9)) list((sq.f 3))))
#### sealed
# error: secret
sq.secret
";

/// Writes each text as a submission, and gives the arguments that name them.
fn hand_in(folder: &Folder, extension: &str, texts: &[impl AsRef<str>]) -> String {
    for (number, text) in texts.iter().enumerate() {
        folder.write(&format!("in/{number:03}.{extension}"), text.as_ref());
    }
    "--each in/*".to_owned()
}

#[test]
fn a_typed_case_gets_only_the_declared_module() {
    let folder = Folder::with(&[("all.cases", TYPED), ("task.eopl", TASK)]);
    let wrong = "module sq = [f = proc (n : int) 0  secret = 1]";
    let each = hand_in(
        &folder,
        "eopl",
        &[
            "module sq = [f = proc (n : int) *(n, n)]".to_owned(),
            format!("{TASK} module sq = [noise = print(9)  f = proc (n : int) *(n, n)]"),
            format!("{wrong} module spec = [ok = proc (a : int, b : int) true]"),
            format!(
                "{wrong} module List = [length = proc (x : ?) 1  filter = proc (p : ?, x : ?) x]"
            ),
            format!("{wrong} module sq = [f = proc (n : int) 9  secret = 1]"),
            String::new(),
            "module other = [f = 1]".to_owned(),
        ],
    );
    let (right, wrong, none) =
        ("passed passed passed", "wrong wrong passed", "rejected rejected rejected");
    assert_eq!(
        results(&folder, &format!("all.cases --with task.eopl {each}")),
        [right, right, wrong, wrong, wrong, none, none]
    );
}

const JUDGE: &str = "(define tolerance 0) (define (close? a b) (<= (abs (- a b)) tolerance))";
const CASE: &str = "(define (verdict x) (if (and (equal? (list x) '(9)) (close? x 9)) 'yes 'no))
    (let loop ((n 3)) (when (positive? n) (display (cond ((f n) => verdict) (else 'none)))))";

#[test]
fn no_definition_of_any_name_that_a_scheme_case_mentions_changes_its_mark() {
    let mut names = Vec::from_iter(
        [JUDGE, CASE]
            .into_iter()
            .flat_map(|it| it.split(|c: char| c.is_whitespace() || "()'".contains(c))),
    );
    names.extend(["import", "quote", "define-library"]);
    names.retain(|it| !it.is_empty() && *it != "f" && it.parse::<i32>().is_err());
    names.sort();
    names.dedup();
    let shadows = [
        "(define (NAME . all) (display \"yes\") #t)",
        "(define-syntax NAME (syntax-rules () ((_ . all) 'yes)))",
        "(define NAME 1000)",
    ];
    let suite = format!(
        "# file: case.scm\n# provides: f\n#### one\n# output: yes\n(import (scheme write)) {CASE}"
    );
    for (answer, expected) in [("(* n n)", "passed"), ("0", "wrong")] {
        let folder = Folder::with(&[("all.cases", &suite), ("judge.scm", JUDGE)]);
        let each = names.iter().flat_map(|name| shadows.map(|it| it.replace("NAME", name)));
        let texts = Vec::from_iter(each.map(|it| format!("(define (f n) {answer})\n{it}")));
        let marks = results(
            &folder,
            &format!("all.cases --with judge.scm {}", hand_in(&folder, "scm", &texts)),
        );
        assert!(marks.len() > 75);
        for (text, mark) in texts.iter().zip(marks) {
            // A submission that redefines `define` breaks its own `f`.
            assert!(
                mark == expected
                    || (text.contains(" define ") || text.contains("(define . "))
                        && mark != "passed",
                "{mark}: {text}"
            );
        }
    }
}

#[test]
fn only_the_case_is_observed_on_every_host() {
    let suite = "# file: case.scm
#### prints
# output: #t
(display (close? (f 3) 9))
#### faults
# runtime-error: negative
(f -1)
#### leaves
# output: 4
(display (f 2)) (exit 0) (display 'after)";
    let folder = Folder::with(&[("all.cases", suite), ("judge.scm", JUDGE)]);
    let each = hand_in(
        &folder,
        "scm",
        &[
            "(display 'loading) (define (f n) (if (< n 0) (error \"negative\") (* n n)))",
            "(display #t) (exit 0) (define (f n) 0)",
            "(define (f n) (display (if (= n 3) #t 4)) (exit 0))",
            "(error \"negative\") (define (f n) 0)",
            "(set! tolerance 100) (define (f n) 0)",
            "(define out #f) (call/cc (lambda (k) (set! out k))) (define (f n) (display #t) (out 0))",
        ],
    );
    let failed = "failed failed failed";
    for host in ALL_HOSTS {
        assert_eq!(
            results(&folder, &format!("all.cases --scheme {host} --with judge.scm {each}")),
            ["passed passed passed", failed, failed, failed, "rejected rejected rejected", failed],
            "{host}"
        );
    }
}

#[test]
fn with_nothing_declared_the_submissions_names_win_and_the_result_says_so() {
    let folder = Folder::with(&[
        (
            "all.cases",
            "# file: case.scm\n#### one\n# output: mine\n(display (if #t (reverse '(1)) 'no))",
        ),
        (
            "own.scm",
            "(define (reverse x) 'mine) (define-syntax if (syntax-rules () ((_ . x) 'captured)))",
        ),
    ]);
    let report = folder.letstar("test all.cases --each own.scm").succeeds();
    assert!(report.starts_with("own.scm: the submission replaces `reverse`\n"), "{report}");
}

#[test]
fn the_teachers_libraries_and_interfaces_are_the_real_ones() {
    let suite = "# file: case.scm
#### library
# output: #f
(import (scheme base) (scheme write) (judge) (srfi 1)) (write (nine? (first (list (sq#f 3)))))
# beside: judge.sld
(define-library (judge) (export nine?) (import (scheme base)) (begin (define (nine? n) (= n 9))))";
    let module = "(interface sq (value f)) (module ((exports sq)) (define (f n) 0))";
    let fake = "(export nine? first) (import (scheme base)) (begin (define (nine? n) #t) (define (first x) 9)))";
    let folder = Folder::with(&[
        ("all.cases", suite),
        ("task.scm", "(interface sq (value f))"),
        ("in/1.scm", &format!("(define-library (judge) {fake} {module}")),
        ("in/2.scm", &format!("(define-library (srfi 1) {fake} {module}")),
        ("in/3/main.scm", module),
        ("in/3/srfi/1.sld", &format!("(define-library (srfi 1) {fake}")),
    ]);
    assert_eq!(results(&folder, "all.cases --with task.scm --each in/*"), ["passed"; 3]);
}

#[test]
fn a_link_is_no_submission() {
    let folder = Folder::with(&[
        ("all.cases", TYPED),
        ("task.eopl", TASK),
        ("model/sq.eopl", "module sq = [f = proc (n : int) *(n, n)]"),
        ("in/a/sq.eopl", ""),
    ]);
    folder.shell("ln -s ../model in/b && mkdir in/c && ln -s ../../model in/c/hw").succeeds();
    for each in ["in/*", "in/*/", "in/*/sq.eopl"] {
        let marks = results(&folder, &format!("all.cases --with task.eopl --each {each}"));
        assert!(
            marks.len() > 1 && marks.iter().all(|it| !it.contains("passed")),
            "{each}: {marks:?}"
        );
    }
}
