//! A variable keeps its source name unless that would change the program's meaning.

use std::collections::HashSet;

use crate::support::{Folder, REAL_HOSTS, assert_prints, letstar, project_path};

#[track_caller]
fn assert_emits(name: &str, source: &str, expected: &str) {
    let emitted = letstar("emit", name, source).succeeds();
    let on_one_line = emitted.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(on_one_line.contains(expected), "{emitted}");
}

#[test]
fn shadowing_that_captures_nothing_keeps_the_name() {
    let source = "(define (f x list when) (let ((x (+ x 1))) (lambda (x) (cons x (list when)))))";
    assert_emits("main.scm", source, source);
}

#[test]
fn only_the_variable_in_the_way_gets_a_suffix() {
    let source = "(define-syntax twice (syntax-rules () ((_ e) (let ((x 2) (y 0)) (* x e)))))
                  (define (f x) (twice x))
                  (define (g x) (twice x))";
    assert_emits("main.scm", source, "(define (g x) (let ((x_2 2) (y 0)) (* x_2 x)))");
}

#[test]
fn a_hosts_name_is_kept_unless_it_is_used_before_its_definition() {
    let source = "(define (sort x) (sort (iota x))) (define (iota x) x)";
    assert_emits("main.scm", source, "(define (sort x) (sort (iota_2 x))) (define (iota_2 x) x)");
}

#[test]
fn a_typed_program_may_use_the_words_of_scheme() {
    let source = "
        module define interface [values : int  lambda : (int -> int)]
          body [values = 1  quote = 2  lambda = proc (begin : int) -(begin, quote)]
        module time interface ((m : [values : int]) => [cond : int])
          body module-proc (m : [values : int]) [cond = from m take values]
        module void interface [cond : int] body (time define)
        let lambda = 10 cond = 20 in let display = proc (x : int) x
        in if zero?(lambda) then 0 else if zero?(cond) then 0
           else (display (from define take lambda -(cond, from void take cond)))";
    assert_prints(&REAL_HOSTS, "main.eopl", source, "17\n");
    let folder = Folder::with(&[("main.eopl", source)]);
    for layout in ["flat", "nested"] {
        let command = format!("letstar emit main.eopl --layout {layout} -o o.scm; racket -f o.scm");
        assert_eq!(folder.shell(&command).succeeds(), "17\n");
    }
}

#[test]
fn the_list_of_host_names_has_all_of_the_standard_libraries() {
    let list = std::fs::read_to_string(project_path("runtime/hosts/names.txt")).unwrap();
    let known: HashSet<&str> = list.split_whitespace().collect();
    let folder = Folder::with(&[(
        "names.scm",
        "(for-each (lambda (name) (display name) (newline))
                   (environment-symbols (environment '(rnrs) '(rnrs r5rs) '(rnrs mutable-pairs))))",
    )]);
    let names = folder.shell("chezscheme --script names.scm").succeeds();
    assert!(names.lines().count() > 500);
    assert_eq!(Vec::from_iter(names.lines().filter(|name| !known.contains(name))), [""; 0]);
}
