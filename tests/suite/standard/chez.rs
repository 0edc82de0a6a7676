//! Programs of Chez's: they print what Chez makes them print, and what letstar lacks is named.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{ALL_HOSTS, Folder, TARGETS, in_parallel, letstar, project_path, rejection};

/// A folder with one of the programs, and what Chez prints for it.
fn with_program(name: &str) -> (Folder, String) {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("tests/suite/standard/chez-programs"), ".");
    let expected = folder.shell(&format!("chezscheme --script {name}.ss")).succeeds();
    (folder, expected)
}

#[test]
fn erased_forms_mean_what_chez_means_on_every_target() {
    let cases = Vec::from_iter(
        ["modules", "compile-time"]
            .iter()
            .flat_map(|name| TARGETS[..3].iter().map(move |it| (name, it))),
    );
    in_parallel(&cases, |(name, target)| {
        let (folder, expected) = with_program(name);
        assert_eq!(
            folder.emit_and_run(target, &format!("{name}.ss")).succeeds(),
            expected,
            "{name} on {}",
            target.name
        );
    });
    for flags in ["--scheme builtin", "--scheme builtin -O", "--scheme chez --layout nested"] {
        let (folder, expected) = with_program("modules");
        assert_eq!(
            folder.letstar(&format!("run {flags} modules.ss")).succeeds(),
            expected,
            "{flags}"
        );
    }
}

#[test]
fn chezs_own_forms_are_passed_on() {
    let (folder, expected) = with_program("only-chez");
    assert_eq!(folder.emit_and_run(&TARGETS[0], "only-chez.ss").succeeds(), expected);
    assert!(folder.read("out.ss").contains("(host:trace-lambda"));
    assert_eq!(folder.letstar("run -O only-chez.ss").succeeds(), expected);
    assert!(folder.letstar("run --scheme racket only-chez.ss").fails(2).contains("needs Chez"));
}

#[test]
fn a_fragment_keeps_modules_and_host_forms() {
    for name in ["modules", "only-chez"] {
        let (folder, expected) = with_program(name);
        let script = format!(
            "letstar compile {name}.ss -o a.lso && rm *.ss && letstar run --scheme chez a.lso"
        );
        assert_eq!(folder.shell(&script).succeeds(), expected, "{name}");
    }
    let folder = Folder::with(&[
        (
            "a.ss",
            "(import (chezscheme)) (meta define size 3) (define key) (module m (f (g)) (define (f) 1) (define-syntax (g x) size)) (define-property key key 5)",
        ),
        (
            "b.ss",
            "(import (chezscheme)) (define-syntax (ask x) (lambda (lookup) (lookup #'key #'key)))
                  (write (let () (import m (tools)) (list (f) (g) (ask) (twice 2))))",
        ),
        (
            "tools.sls",
            "(library (tools) (export) (import (chezscheme)) (export twice) (define (twice n) (import (more)) (sum n n)))",
        ),
        ("more.sls", "(library (more) (export sum) (import (rnrs)) (define (sum a b) (+ a b)))"),
    ]);
    let script = "letstar compile a.ss -o a.lso && letstar compile b.ss --expose a.lso -o b.lso && letstar run --scheme builtin a.lso b.lso";
    assert_eq!(folder.shell(script).succeeds(), "(1 3 5 4)");
}

#[test]
fn the_repl_and_explain_know_modules() {
    let folder = Folder::with(&[(
        "m.ss",
        "(import (chezscheme))\n(module m (a) (define b 1) (define a (+ b 1)))\n(import m)\n(write a)",
    )]);
    let session = "printf '(module m (a) (define a 6))\\n(import m)\\n(import (srfi 1))\\n(fold + a (list 1))\\n' | letstar repl --syntax scheme --scheme builtin --import '(chezscheme)'";
    assert_eq!(folder.shell(session).succeeds().trim(), "7");
    let explained = folder.letstar("explain m.ss").succeeds();
    assert!(explained.contains("exports") && explained.contains("hides"), "{explained}");
}

#[test]
fn each_fault_is_named() {
    for (text, part) in [
        (
            "(define (f) (module m (a) (define a 1) (define b 2)) (import m) b)",
            "`b` is defined inside a module",
        ),
        ("(define x 1) (module (x))", "exports `x`, but does not define it"),
        ("(module m ()) (define y 1) (let () (import-only m) y)", "after `import-only`"),
        ("(module m ()) (write m)", "`m` is a module, not a value"),
        ("(import car)", "not a module"),
        ("(export car)", "only among the definitions of a module"),
        ("(module m (a) (define a 1)) (import (drop-prefix m x))", "`a` does not start with `x`"),
        ("(meta define (unused) (absent))", "`absent` is not defined"),
        ("(define-syntax (m x) #`'#,car) (m)", "exists only while compiling"),
        ("(extend-syntax (a) ((a) 1))", "`extend-syntax` is a macro of Chez"),
        ("(if #t (module ()) 1)", "a definition stands where"),
        ("'#1(a b)", "this length does not fit"),
        ("(module)", "cannot take 0 operands"),
    ] {
        let messages = rejection("main.ss", &format!("(import (chezscheme))\n{text}"));
        assert!(messages.contains(part), "{text}: {messages}");
    }
    assert!(rejection("main.ss", "(printf \"hi\")").contains("--import '(chezscheme)'"));
    assert!(rejection("main.scm", "#lang eopl\n(define x 1)").contains("a Racket program"));
}

#[test]
fn a_widened_procedure_is_r6rss_on_another_host() {
    for host in ALL_HOSTS {
        let run = |text| {
            letstar(
                &format!("run --scheme {host}"),
                "main.ss",
                &format!("(import (chezscheme)) (write {text})"),
            )
        };
        assert_eq!(run("(map fx+ '(1) '(2))").succeeds(), "(3)");
        match host {
            "chez" => assert_eq!(run("(fx+ 1 2 3)").succeeds(), "6"),
            _ => assert!(run("(fx+ 1 2 3)").fails(2).contains("`fx+` needs Chez")),
        }
    }
}

#[test]
fn a_project_can_give_its_scripts_their_import() {
    let folder = Folder::with(&[
        ("letstar.toml", "files = [\"main.ss\"]\nimport = \"(chezscheme)\""),
        ("main.ss", "(load \"n.ss\") (write (add1 n))"),
        ("n.ss", "(define n 1)"),
    ]);
    assert_eq!(folder.letstar("run").succeeds(), "2");
}

#[test]
fn a_name_of_chez_10_says_so() {
    let folder =
        Folder::with(&[("main.ss", "(import (chezscheme)) (write (vector-append '#(1) '#(2)))")]);
    assert!(
        folder.letstar("emit main.ss").succeeds().contains("It needs Chez 10, for vector-append.")
    );
    let outcome = folder.letstar("run main.ss");
    if folder.shell("chezscheme --version").stderr.starts_with("9.") {
        assert!(outcome.fails(2).contains("`vector-append` needs Chez 10"));
    } else {
        assert_eq!(outcome.succeeds(), "#(1 2)");
    }
}

/// The names under the headings of one of the tables, each with what follows the colon of its row.
fn listed(file: &str, headings: &[&str]) -> BTreeMap<String, String> {
    let text = fs::read_to_string(project_path(file)).unwrap();
    let sections = text
        .split("\n[")
        .filter_map(|it| it.split_once("]\n"))
        .filter(|it| headings.contains(&it.0));
    let rows = sections
        .flat_map(|it| it.1.lines())
        .map(|it| it.split_once(" : ").unwrap_or((it, "syntax")));
    rows.flat_map(|(names, arity)| {
        names.split(' ').map(move |it| (it.to_owned(), arity.to_owned()))
    })
    .collect()
}

#[test]
fn the_tables_have_the_installed_chezs_names_and_arities() {
    let script = "(define report (environment '(rnrs) '(rnrs eval) '(rnrs mutable-pairs) '(rnrs mutable-strings) '(rnrs r5rs)))
        (define-values (chez standard) (values (environment '(chezscheme)) (environment-symbols report)))
        (define (value name env) (guard (e (#t 'syntax)) (eval name env)))
        (for-each (lambda (name)
                    (let ((own (value name chez)))
                      (unless (and (memq name standard) (eq? own (value name report)))
                        (printf \"~a ~a~%\" name
                          (if (procedure? own)
                              (let* ((mask (procedure-arity-mask own)) (least (bitwise-first-bit-set mask)) (most (- (bitwise-length mask) 1)))
                                (cond ((< mask 0) (format \"~a+\" least)) ((= least most) least) (else (format \"~a-~a\" least most))))
                              'syntax)))))
                  (library-exports '(chezscheme)))";
    let folder = Folder::with(&[("names.ss", script)]);
    let is_10 = !folder.shell("chezscheme --version").stderr.starts_with("9.");
    let count = |of_9, all| if is_10 { all } else { of_9 };
    let headings = [
        "more arguments than in R6RS",
        "more kinds of argument than in R6RS",
        "9.5",
        "10",
        "more arguments in 10",
    ];
    let mut ours = listed("runtime/r6rs/chezscheme.txt", &headings[..count(3, 5)]);
    ours.extend(listed(
        "runtime/hosts/syntax.txt",
        &["(chezscheme)", "(chezscheme) 10"][..count(1, 2)],
    ));
    let printed = folder.shell("chezscheme --script names.ss").succeeds();
    assert!(printed.lines().count() > 900);
    let mut wrong = Vec::new();
    for (name, arity) in printed.lines().map(|it| it.split_once(' ').unwrap()) {
        // Comparisons take one operand on every host.
        let is_comparison = arity == "1+" && name.trim_end_matches('?').ends_with(['<', '=', '>']);
        // Chez 10 has a copy of its own, which takes the same arguments.
        let is_copy = (name, arity) == ("make-record-type-descriptor", "6");
        match ours.remove(name) {
            None if is_comparison || is_copy => {}
            Some(listed) if listed == arity => {}
            listed => wrong.push((name, arity, listed)),
        }
    }
    assert!(wrong.is_empty(), "Chez's arities, and ours: {wrong:?}");
    ours.retain(|name, _| !(is_10 && name.contains("mutable-fxvector")));
    assert!(ours.is_empty(), "Chez lacks {ours:?}");
}

#[test]
fn an_emitted_library_has_its_transformers_and_record_types() {
    let library = r#"(library (kit) (export swap-in tagged counter shape shape-sides)
      (import (rnrs) (names))
      (define-record-type shape (fields sides) (protocol (lambda (new) (lambda (n) (new (abs n))))))
      (define count 0)
      (define-syntax counter (identifier-syntax (_ count) ((set! _ value) (set! count (* 2 value)))))
      (define (label x) (list 'list x))
      (define-syntax tagged
        (lambda (use)
          (syntax-case use (=>)
            ((_ name => (value ...) ...) (identifier? #'name)
             (with-syntax ((full (suffixed #'name "-all")))
               #`(define full (label (list 'list #,(length #'(value ... ...)) (list value ...) ...)))))
            ((_ . rest) #'#f))))
      (define-syntax swap-in (syntax-rules () ((_ x) (begin (set! counter x) counter)))))"#;
    let names = "(library (names) (export suffixed) (import (rnrs))
      (define (text id) (symbol->string (syntax->datum id)))
      (define (suffixed id end) (datum->syntax id (string->symbol (string-append (text id) end)))))";
    let client = "(define-record-type tile (parent shape) (fields colour) (protocol (lambda (p) (lambda (c) ((p -4) c)))))
      (tagged a => (1 2) (3))
      (display (list a-all (swap-in 4) (shape-sides (make-tile 'red))))";
    let cases = [
        ("chez", "kit.sls", "(import (rnrs) (kit))", "chezscheme --libdirs out --program client"),
        ("guile", "kit.scm", "(import (rnrs) (kit))", "guile --no-auto-compile -L out client"),
        (
            "racket",
            "kit.rkt",
            "#lang racket/base\n(require \"out/kit.rkt\" rnrs/records/syntactic-6 (only-in rnrs display list))",
            "racket client",
        ),
    ];
    in_parallel(&cases, |(host, file, imports, command)| {
        let folder = Folder::with(&[
            ("src/kit.sls", library),
            ("src/names.sls", names),
            ("out/keep", ""),
            ("client", &format!("{imports}\n{client}")),
        ]);
        folder
            .letstar(&format!(
                "emit --deny-warnings --target {host} --library kit src/kit.sls -o out/{file}"
            ))
            .succeeds();
        assert_eq!(
            folder.shell(command).succeeds().replace('{', "(").replace('}', ")"),
            "((list (list 3 (1 2) (3))) 8 4)",
            "{host}"
        );
    });
}

#[test]
fn a_script_ends_and_is_read_as_under_chez() {
    for script in [
        "(dynamic-wind void (lambda () (exit 0)) (lambda () (display 'unwound)))",
        "(base-exception-handler (lambda (raised) (display 'mine) (exit 0))) (vector-ref (vector) 0)",
        "(write '(#!eof)) #!eof Notes follow, { and they are no Scheme (",
        r#"(write (map char->integer (list* #\bel #\vt #\nel #\ls #\101 (string->list "\033[0\1011"))))"#,
    ] {
        let folder = Folder::with(&[("main.ss", &format!("(import (chezscheme)) {script}"))]);
        let expected = folder.shell("chezscheme --script main.ss").succeeds();
        assert!(!expected.is_empty());
        assert_eq!(folder.letstar("run --scheme chez main.ss").succeeds(), expected, "{script}");
        assert_eq!(folder.emit_and_run(&TARGETS[0], "main.ss").succeeds(), expected, "{script}");
    }
}
