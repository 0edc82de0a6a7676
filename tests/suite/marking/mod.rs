//! `letstar test`, and time limits.

mod cheats;
mod course;

use serde_json::Value;

use crate::support::{ALL_HOSTS, Folder};

const SUITE: &str = "# file: case.eopl
#### counts
# type: int
# output: 2
(counter.read (counter.next (counter.next counter.start)))
#### counts-by-import
# output: 1
import counter
(counter.read (counter.next counter.start))
#### is-sealed
# error: counter take t
(counter.read 5)
";
const SEAL: &str =
    "module counter interface [opaque t  start : t  next : (t -> t)  read : (t -> int)]";

fn counter(keyword: &str, next: &str) -> String {
    let import = if keyword == "body" { "" } else { "import zero" };
    format!(
        "module zero interface [it : int] {keyword} [it = 0]
         module counter
           interface [transparent t = int  start : t  next : (t -> t)  read : (t -> int)]
           {keyword} {import} [type t = int  start = zero.it  next = proc (n : t) {next}  read = proc (n : t) n]
         {import} print(\"my own test\")"
    )
}

/// The results of each submission, joined by spaces.
#[track_caller]
fn results(folder: &Folder, arguments: &str) -> Vec<String> {
    let outcome = folder.shell(&format!("letstar test --format json {arguments}"));
    let rows = Vec::from_iter(outcome.stdout.lines().map(|it| it.parse::<Value>().unwrap()));
    let all_pass = rows.iter().all(|it| it["result"] == "passed");
    assert_eq!(outcome.status, i32::from(!all_pass), "{}", outcome.stderr);
    let each = rows.chunk_by(|a, b| a["submission"] == b["submission"]);
    each.map(|rows| Vec::from_iter(rows.iter().map(|it| it["result"].as_str().unwrap())).join(" "))
        .collect()
}

#[test]
fn each_submission_costs_only_its_own_marks() {
    let folder = Folder::with(&[
        ("all.cases", SUITE),
        ("seal.eopl", SEAL),
        ("in/1.eopl", &counter("body", "add1(n)")),
        ("in/2.eopl", &counter("implementation", "add1(n)")),
        ("in/3.eopl", &counter("body", "+(n, 2)")),
        ("in/4.eopl", &counter("body", "letrec f(x : int) = (f x) in (f n)")),
        (
            "in/5.eopl",
            &counter(
                "body",
                "letrec f(x : int) = begin print(\"on and on and on and on and on\"); (f x) end in (f n)",
            ),
        ),
        ("in/6.eopl", &counter("body", "/(1, n)")),
        ("in/7.eopl", &(counter("body", "zero?(n)") + " % counter take t")),
    ]);
    folder.write("in/8.eopl", b"\xff\x00\x80");
    let utf16 = format!("\u{feff}{}", counter("body", "add1(n)"));
    folder.write("in/9.eopl", Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(
        results(&folder, "all.cases --time-limit 4 --with seal.eopl --each in/*.eopl missing.eopl"),
        [
            "passed passed passed",
            "passed passed passed",
            "wrong wrong passed",
            "timeout timeout passed",
            "failed failed passed",
            "failed failed passed",
            "rejected rejected rejected",
            "rejected rejected rejected",
            "passed passed passed",
            "rejected rejected rejected",
        ]
    );
    assert_eq!(results(&folder, "all.cases --each in/1.eopl"), ["passed passed wrong"]);
}

#[test]
fn a_submission_reaches_nothing_outside_itself() {
    let program = |text: &str| format!("(import (scheme base) (scheme file) (scheme read)) {text}");
    let suite = "# file: case.scm\n#### one\n# output: 7\n(import (scheme base) (scheme write)) (write (answer))";
    let folder = Folder::with(&[
        ("in/all.cases", suite),
        ("outside.scm", "(define (answer) 7)"),
        ("in/part.inc", "(define (answer) 7)"),
        ("in/1.scm", &program("(include \"part.inc\") (error \"my own test\")")),
        ("in/2.scm", &program("(include \"../outside.scm\")")),
        ("in/3.scm", &program("(include \"1.scm\")")),
        ("in/4.scm", &program("(include \"all.cases\")")),
        ("in/5.scm", &program("(define (answer) (with-output-to-file \"made\" list) 7)")),
        ("in/6.scm", &program("(include \"link.inc\")")),
        ("in/8/main.scm", &program("(include \"more/part.scm\")")),
        ("in/8/more/part.scm", "(define (answer) 7)"),
    ]);
    folder.shell("ln -s ../outside.scm in/link.inc && ln -s ../outside.scm in/7.scm").succeeds();
    assert_eq!(
        results(&folder, "in/all.cases --each in/*.scm in/8"),
        ["passed", "rejected", "rejected", "rejected", "failed", "rejected", "rejected", "passed"]
    );
    let report =
        folder.shell("letstar test in/all.cases --each in/4.scm; find . -name made").stdout;
    assert!(!report.contains("output: 7") && !report.contains("made"), "{report}");
}

#[test]
fn cases_alone_have_files_input_and_flags_on_every_host() {
    let suite = "# file: main.scm
#### all
# flags: --fold-case
# input: 20
# output: 42
(import (scheme base) (scheme read) (scheme write) (scheme file) (my two))
(WRITE (+ (read) two (call-with-input-file \"data\" read)))
# beside: my/two.sld
(define-library (my two) (export two) (import (scheme base)) (begin (define two 2)))
# beside: data
20
#### fault
# runtime-error: main.scm:1
(car (vector-ref (vector 1) 0))
#### words-in-quoted-source-do-not-count
# error: marker
(lambda) ; marker
";
    let folder = Folder::with(&[("a.cases", suite)]);
    for host in ALL_HOSTS {
        assert_eq!(results(&folder, &format!("a.cases --scheme {host}")), ["passed passed wrong"]);
    }
}

#[test]
fn names_and_output_stay_text_in_each_format() {
    let folder = Folder::with(&[
        ("a.cases", "#### <one>\n# output: 1\nprint(m.text)"),
        ("=SUM(1).eopl", "module m = [text = \"]]></failure>\u{1b}[2J\"]"),
    ]);
    let report = |format| {
        folder.shell(&format!("letstar test a.cases --format {format} --each ./=* =*")).stdout
    };
    assert!(
        report("csv").contains("\n\"'=SUM(1).eopl\",\"<one>\",\"wrong\",\"expected: \"\"1\"\"\n")
    );
    assert_eq!(report("junit").matches("</failure>").count(), 2);
    assert!(report("junit").contains("name=\"&lt;one&gt;\""));
    assert!(["text", "json", "csv", "junit"].iter().all(|it| !report(it).contains('\u{1b}')));
}

#[test]
fn a_faulty_suite_is_the_teachers_to_mend() {
    for (suite, words) in [
        ("", "a.cases:1: it has no cases"),
        ("\n#### idle\n1", "a.cases:2: the case `idle` expects nothing"),
        ("#### a\n# beside: ../b", "a.cases:2: `../b` must be a relative path"),
        ("#### a\n# ouptut: 1\n1", "a.cases:2: `# ouptut` is not a directive; write `# output:`"),
        ("#### a\n#output: 1\n1", "write `# output:`"),
        ("#### a\n# type: int\n# worth: 2\n1", "a.cases:3: `# worth:` is not a directive"),
        ("#### a\n# type: int\n# points: many\n1", "a.cases:3: `# points:` takes a number"),
        ("#### a\n# type: int\n# flags: --nonsense\n1", "--nonsense"),
    ] {
        assert!(
            Folder::with(&[("a.cases", suite)]).letstar("test a.cases").fails(2).contains(words)
        );
    }
}

#[test]
fn a_time_limit_stops_a_run_on_every_host_and_keeps_its_output() {
    let folder =
        Folder::with(&[("a.scm", "(display 1) (let again () (again))"), ("b.scm", "(display 2)")]);
    for host in ALL_HOSTS {
        let outcome = folder.letstar(&format!("run a.scm --scheme {host} --time-limit 2.5"));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (3, "1"), "{host}");
        assert!(outcome.stderr.contains("time limit of 2.5 s"), "{host}: {}", outcome.stderr);
        assert_eq!(
            folder.letstar(&format!("run b.scm --scheme {host} --time-limit 60")).succeeds(),
            "2"
        );
    }
    folder.letstar("run b.scm --time-limit 0").fails(2);
}
