//! A fault names its place in the source, on every host.

use crate::support::{ALL_HOSTS, Folder, in_parallel, letstar, rejection};

/// Each program has `;!` on the line that fails, and then words that the message must have.
const FAILING: [&str; 12] = [
    "(define (f x) x)\n(+ (f 1)\n   (f 2)\n   (f 'a))\n",
    "(define (id x)\n  (+ x 0))\n(vector-ref ;!\n  (vector)\n  (id 1))",
    "(define (loop n)\n  (if (> n 0)\n      (loop (- n 1))\n      (car n))) ;! car\n(loop 300000)",
    "(define (f g)\n  (g 1 2)) ;! arg\n(f (lambda (x) x))",
    "(define n (string->number \"0\"))\n(display 1)\n(quotient 1 n) ;!",
    "(define p (list 1))\n(set-car! p 2)\n(cdr (car p)) ;! : cdr",
    "(define-record-type point (point x) point? (x x-of))\n(x-of 5) ;! point",
    "(define (f x) x)\n(define (g) (+ f 1)) ;!\n(g)",
    "(import (scheme base) (srfi 1))\n(define (add a b)\n  (+ a b))\n(fold add 0 '(1 . 2)) ;!",
    "(import (scheme base))\n(guard (e ((string? e)\n  (string-length e)))\n  (raise 'lost)) ;! lost",
    "(import (scheme base))\n(define p (make-parameter 1))\n(parameterize ((p 2))\n  (error \"no\" \"it_2\")) ;! no \"it_2\"",
    "(call/cc (lambda (k)\n  (dynamic-wind list\n    (lambda () (car (read))) ;! car\n    (lambda () (k 1)))))",
];

#[test]
fn a_fault_names_and_quotes_its_line() {
    in_parallel(&FAILING, |text| {
        let (number, line) =
            (1..).zip(text.lines()).find(|it| it.1.contains(";!")).unwrap_or((2, "(+ (f 1)"));
        for host in ALL_HOSTS {
            let message = letstar(&format!("run --scheme {host}"), "main.scm", text).fails(3);
            let own = message.lines().take_while(|it| !it.contains(": called from here"));
            let own = Vec::from_iter(own).join("\n");
            let (said, quoted) = own.rsplit_once('\n').unwrap();
            let words = line.split_once(";!").map_or("", |it| it.1.trim());
            assert!(
                said.starts_with(&format!("main.scm:{number}: ")) && said.contains(words),
                "{host}: {message}"
            );
            assert!(quoted.ends_with(line), "{host}: {message}");
            for leak in ["letstar-", "program.", "Throw to", "mcdr"] {
                assert!(!said.contains(leak), "{host}: {message}");
            }
        }
    });
}

#[test]
fn the_engine_names_the_calls_that_led_to_a_fault() {
    let text = "(import (scheme base) (srfi 1))
        (define (down n) (if (= n 0) (bottom n)
          (+ 1 (down (- n 1)))))
        (define (bottom n) (call/cc list)
          (fold + 0 n))
        (guard (e ((string? e) e))
          (list (down 500)))";
    let message = letstar("run --scheme builtin", "main.scm", text).fails(3);
    let said = Vec::from_iter(message.lines().filter(|it| it.starts_with("main.scm")).skip(1));
    assert!(message.starts_with("main.scm:5: "), "{message}");
    assert_eq!(
        said,
        [
            "main.scm:2: called from here",
            "main.scm:3: called from here, 500 times",
            "main.scm:7: called from here",
            "main.scm:6: called from here"
        ]
    );
}

#[test]
fn a_fault_in_an_expansion_names_the_use_and_the_template() {
    let text = "(define-syntax first\n  (syntax-rules ()\n    ((_ x) (car x))))\n(first 5)";
    for host in ALL_HOSTS {
        let message = letstar(&format!("run --scheme {host}"), "main.scm", text).fails(3);
        assert!(
            message.starts_with("main.scm:4: ") && message.contains("\nmain.scm:3: "),
            "{message}"
        );
    }
}

#[test]
fn a_fault_in_a_fragment_names_its_source() {
    let folder = Folder::with(&[
        (
            "lib.scm",
            "(interface L (value head))\n(module ((exports L))\n  (define (head x) (car x)))",
        ),
        ("main.scm", "(module ((imports L))\n  (L#head 5))"),
    ]);
    for flags in ["", "-O"] {
        let script = format!("letstar compile {flags} lib.scm -o l.lso &&
                              letstar compile {flags} main.scm --expose l.lso -o m.lso && letstar run l.lso m.lso");
        assert!(folder.shell(&script).fails(3).starts_with("lib.scm:3: car"), "{flags}");
    }
}

#[test]
fn an_emitted_program_carries_no_places_and_swallows_no_fault() {
    let folder = Folder::with(&[("main.scm", &format!("{} (display \"went on\")", FAILING[11]))]);
    let (chez, guile) = ("chezscheme --script", "guile --no-auto-compile");
    for (target, host) in [("scheme", chez), ("scheme", guile), ("chez", chez), ("guile", guile)] {
        let outcome =
            folder.shell(&format!("letstar emit main.scm --target {target} -o out && {host} out"));
        assert!(outcome.status == 3 && outcome.stdout.is_empty(), "{target}, {host}: {outcome:?}");
        assert!(!folder.read("out").contains("note-place"));
    }
}

#[test]
fn a_top_level_continuation_ends_with_its_form() {
    let text = "(define k #f) (define-record-type cell (cell v) cell? (v v))
                (define n (call/cc (lambda (back) (set! k back) 1)))
                (display n) (if (< n 3) (k (+ n 1))) (display n)";
    crate::support::assert_prints(&ALL_HOSTS, "main.scm", text, "12");
}

#[test]
fn a_wrong_count_is_seen_while_checking() {
    let warnings = |text| {
        let outcome = letstar("check", "main.scm", text);
        assert_eq!(outcome.status, 0, "{}", outcome.stderr);
        outcome.stderr.matches("[W0401]").count()
    };
    assert_eq!(warnings("(define (f a . b) a) (f) (car 1 2) (let loop ((n 1)) (loop)) (f 1 2)"), 3);
    assert_eq!(
        warnings("(define (f a) a) (set! f list) (f) (define (g a) a) (define (g) 1) (g)"),
        0
    );
    assert_eq!(
        warnings(
            "(define-library (l) (export f) (import (scheme base)) (begin (define (f) 1)))
                         (import (scheme base) (srfi 1) (l)) (f 1) (take '())"
        ),
        2
    );
}

#[test]
fn of_two_equal_forms_the_one_that_was_kept_is_blamed() {
    for form in ["missing", "(car (missing))"] {
        let text = format!(
            "(define-syntax second (lambda (form env) (close (caddr form) env)))\n(second\n{form}\n{form})"
        );
        assert!(rejection("main.scm", &text).contains("main.scm:4:"));
    }
}

#[test]
fn no_output_replaces_a_source_file() {
    let folder =
        Folder::with(&[("a.scm", "(display 1)"), ("b.scm", "(display 2)"), ("c", "(define c 3)")]);
    folder.letstar("compile a.scm -o a.lso").succeeds();
    for command in [
        "compile a.scm -o",
        "link a.lso -o",
        "explain a.scm --html",
        "emit a.scm --source-map",
        "emit a.scm -o out --depfile",
    ] {
        for name in ["b.scm", "c"] {
            assert!(
                folder.letstar(&format!("{command} {name}")).fails(2).contains("overwrite"),
                "{command}"
            );
        }
    }
    assert!(folder.letstar("link a.lso -o a.lso").fails(2).contains("overwrite"));
    assert_eq!(folder.read("b.scm") + &folder.read("c"), "(display 2)(define c 3)");
}

#[cfg(target_os = "linux")]
#[test]
fn streams_and_links_are_written_through() {
    let folder = Folder::with(&[("a.scm", "(display 1)"), ("log", "kept\n")]);
    folder.shell("letstar emit a.scm -o /dev/stdout >> log && ln -s new link && letstar emit a.scm -o link && test -L link").succeeds();
    assert_eq!(
        folder.read("log"),
        format!("kept\n{}", folder.read("new").replace("link", "stdout"))
    );
    folder.write("b.scm", "(display 1) (exit)");
    for host in ALL_HOSTS {
        for file in ["a.scm", "b.scm"] {
            folder.shell(&format!("letstar run --scheme {host} {file} > /dev/full")).fails(3);
        }
    }
}

#[cfg(unix)]
#[test]
fn odd_names_of_files_and_folders_do_no_harm() {
    let folder = Folder::with(&[
        ("é/keep", ""),
        ("a\x1b[31m.scm", "(car 1)"),
        ("b\x1b[31m.eopl", "/(1, 0)"),
    ]);
    for host in ALL_HOSTS {
        for file in ["a*.scm", "b*.eopl"] {
            let message = folder
                .shell(&format!("LC_ALL=C TMPDIR=$PWD/é letstar run --scheme {host} {file}"))
                .fails(3);
            assert!(message.contains("?[31m") && !message.contains('\x1b'), "{host}: {message}");
        }
    }
    for command in ["explain a*.scm", "explain b*.eopl", "emit a*.scm -o a*.scm"] {
        assert!(
            !folder.shell(&format!("letstar {command} 2>&1")).stdout.contains('\x1b'),
            "{command}"
        );
    }
}
