//! The emitted file, run bare in the C locale, gives one answer on every host.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{
    Folder, REAL_HOSTS, TARGETS, files_under, in_parallel, project_path, rejection,
};

#[track_caller]
fn assert_everywhere(name: &str, text: &str, expected: &str) {
    in_parallel(&TARGETS, |target| {
        let folder = Folder::with(&[(name, text), ("input", "é")]);
        assert_eq!(folder.emit_and_run(target, name).succeeds(), expected, "for {}", target.name);
    });
}

#[test]
fn each_call_of_a_constructor_makes_a_record() {
    let text = "(import (scheme base) (scheme write))
        (define-record-type mark (make-mark) mark?)
        (define-record-type unknown (make-unknown name) unknown? (name unknown-name))
        (define (fresh) (make-unknown 'x))
        (write (list (eq? (make-mark) (make-mark)) (eq? (fresh) (fresh))))";
    assert_everywhere("main.scm", text, "(#f #f)");
}

#[test]
fn a_record_type_may_be_defined_again_or_lose_its_name() {
    let text = "(define-record-type cell (cell v) cell? (v get))
        (define old (cell 1))
        (define-record-type cell (cell v w) cell? (w other) (v get))
        (define-record-type lambda-list (make v) values? (v first))
        (define (twice make) (define-record-type list (box v) box? (v open)) (open (box make)))
        (display (cell? old)) (display (get (cell 2 3))) (display (twice (first (make 4))))";
    assert_everywhere("main.scm", text, "#f24");
}

#[test]
fn text_is_utf_8_in_any_locale() {
    let text = "(define c (read-char)) (display (char->integer c)) (display c)";
    assert_everywhere("main.scm", text, "233é");
}

#[test]
fn a_continuation_ends_with_its_form_but_holds_all_of_an_r6rs_program() {
    let body = "(define again #f) (define count 0)
        (display (call/cc (lambda (k) (set! again k) 0)))
        (set! count (+ count 1))
        (if (< count 3) (again count))
        (display 'end)";
    assert_everywhere("main.scm", body, "01end");
    assert_everywhere("main.sps", &format!("(import (rnrs)) {body}"), "012end");
}

#[test]
fn derived_forms_mean_the_same_where_they_are_native() {
    let text = "(import (scheme base) (scheme write))
        (define width (make-parameter 1 (lambda (n) (* n 10))))
        (define-values (a b . more) (values 1 2 3))
        (write (list (guard (e ((assq 'x e) => cdr) ((memq 'y e))) (raise '((x . 1))))
                     (guard (e (else 'outer)) (guard (inner) (raise 2)))
                     (do ((loop 0 (+ loop 1)) (kept 5)) ((= loop 2) kept))
                     (parameterize ((width 2)) (width))
                     (begin (width 3) (width))
                     `(,a #(,b ,@more) ,@more . ,a)
                     (length `(1 `(2 ,(3 ,a))))))";
    assert_everywhere("main.scm", text, "(1 outer 5 20 30 (1 #(2 3) 3 . 1) 2)");
}

#[test]
fn a_child_of_a_type_with_a_protocol_needs_its_own() {
    let text = "(import (rnrs))
        (define-record-type a (fields x) (protocol (lambda (new) (lambda () (new 0)))))
        (define-record-type b (parent a))";
    assert!(rejection("main.sps", text).contains("`b` needs a protocol, because `a` has one"));
}

#[test]
fn what_eval_can_reach_is_kept() {
    let text = "(import (chezscheme)) (define (twice n) (* n 2)) (define base 1)
        (eval '(set! base (twice 2)) (interaction-environment)) (display base)";
    let folder = Folder::with(&[("main.ss", text)]);
    for flags in ["", "-O", "--layout nested"] {
        assert_eq!(folder.emit_and_run(&TARGETS[0], &format!("{flags} main.ss")).succeeds(), "4");
        assert_eq!(folder.letstar(&format!("run {flags} main.ss")).succeeds(), "4");
    }
}

/// Every word of the support code and the launchers that a program could define.
fn names_in_runtime() -> BTreeSet<String> {
    let files = files_under(&project_path("runtime")).into_iter();
    let is_support =
        |name: &str| !["libraries", "builtin", ".txt"].iter().any(|it| name.contains(it));
    let files = files
        .filter(|it| is_support(&it.strip_prefix(project_path("")).unwrap().to_string_lossy()));
    let mut names = BTreeSet::from(["chez:display".to_owned(), "launcher:finish".to_owned()]);
    for text in files.map(|it| fs::read_to_string(it).unwrap()) {
        let code = text.lines().filter(|it| !it.trim_start().starts_with(';'));
        let words = code.flat_map(|it| it.split([' ', '(', ')', '[', ']', '\'']));
        let is_name = |word: &&str| {
            word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '%')
                && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_?!*/<>=:%".contains(c))
        };
        names.extend(words.filter(is_name).map(String::from));
    }
    names
}

#[test]
fn a_program_may_define_every_name_that_support_code_mentions() {
    let names = names_in_runtime();
    assert!(["catch", "pass-values", "unsafe-fxvector-set!"].iter().all(|it| names.contains(*it)));
    let text = format!(
        "(define-library (loops) (export count-down) (import (scheme base))
           (begin (define (count-down n) (if (= n 0) 'done (count-down (- n 1))))))
         (import (prefix (scheme base) my.) (prefix (scheme write) my.) (prefix (scheme read) my.)
                 (prefix (scheme lazy) my.) (prefix (loops) my.))
         (my.define my.one (my.call/cc (my.lambda (k) 1)))
         {}
         (my.define-record-type my.box (my.make v) my.box? (v my.get my.put!))
         (my.define my.depth (my.make-parameter 0))
         (my.define my.cell (my.make (my.list 1)))
         (my.put! my.cell (my.list 2))
         (my.set-car! (my.get my.cell) (my.* 1.5 2))
         (my.write (my.list (my.guard (e (#t (my.error-object? e))) (my.vector-ref (my.vector) my.one))
                            (my.parameterize ((my.depth 1)) (my.force (my.delay (my.depth))))
                            (my.let-values (((q r) (my.floor/ 7 2))) r)
                            (my.read (my.open-input-string \"(é)\"))
                            (my.get my.cell) (my.count-down 3) (my.length (my.list {}))))",
        String::from_iter(names.iter().map(|it| format!("(my.define {it} my.one)\n"))),
        Vec::from_iter(names.iter().cloned()).join(" "),
    );
    let expected = format!("(#t 1 1 (é) (3.0) done {})", names.len());
    in_parallel(&TARGETS, |target| {
        let folder = Folder::with(&[("main.scm", &text)]);
        assert_eq!(folder.emit_and_run(target, "main.scm").succeeds(), expected, "{}", target.name);
    });
    in_parallel(&REAL_HOSTS, |host| {
        let folder = Folder::with(&[("main.scm", &text)]);
        assert_eq!(folder.letstar(&format!("run --scheme {host} main.scm")).succeeds(), expected);
    });
}

#[test]
fn no_output_replaces_a_source_or_another_output() {
    let files = [
        ("main.scm", "(write (vector-length (make-vector 2)))"),
        ("sub/other.scm", "(f)"),
        ("out.ss", "old"),
    ];
    let folder = Folder::with(&files);
    for command in [
        "letstar emit main.scm -o new.ss --support sub/../new.ss",
        "ln -s new.ss link.ss && letstar emit main.scm -o new.ss --support link.ss",
        "letstar emit - --syntax scheme -o main.scm < main.scm",
        "letstar emit main.scm -o out.ss --support sub/other.scm",
        "letstar emit main.scm -o out.ss --support missing/support.ss",
        "letstar emit main.scm -o out.ss --support folder/",
        "letstar emit main.scm -o out.ss --source-map /dev/full",
    ] {
        folder.shell(command).fails(2);
        files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text, "{command}"));
        assert!(!folder.path().join("new.ss").exists(), "{command}");
    }
    for _ in 0..2 {
        folder.letstar("emit main.scm -o out.ss --support support.scm").succeeds();
    }
}
