//! Derived forms and records are written as the source has them, and mean the same on each target.

use std::collections::HashSet;

use crate::support::Folder;

const TARGETS: [(&str, &str); 6] = [
    ("scheme", "chezscheme --script"),
    ("chez", "chezscheme --script"),
    ("racket", "racket"),
    ("guile", "guile --no-auto-compile"),
    ("r6rs", "chezscheme --program"),
    ("r7rs", "guile --no-auto-compile --r7rs"),
];

const CHEZ_AND_RACKET: &[(&str, &str)] = &[TARGETS[1], TARGETS[2]];

/// Runs it on every target, with and without `-O`, and gives the plain output for Chez and Racket.
#[track_caller]
fn emitted(program: &str, prints: &str) -> [String; 2] {
    emitted_for(&TARGETS, program, prints)
}

#[track_caller]
fn emitted_for(targets: &[(&str, &str)], program: &str, prints: &str) -> [String; 2] {
    let text = format!("(import (scheme base) (scheme write)) {program}");
    let folder = Folder::with(&[("main.scm", &text)]);
    for (target, host) in targets {
        let mut tried = HashSet::new();
        for flags in ["-O", "--layout flat", ""] {
            let file = format!("{target}.out");
            folder
                .letstar(&format!("emit main.scm --target {target} {flags} -o {file}"))
                .succeeds();
            if tried.insert(folder.read(&file)) {
                let outcome = folder.shell(&format!("{host} {file}"));
                assert_eq!(outcome.stdout, prints, "{target} {flags}: {}", outcome.stderr);
            }
        }
    }
    ["chez.out", "racket.out"].map(|name| {
        let text = folder.read(name);
        Vec::from_iter(text.split(";;; Support").next().unwrap().split_whitespace()).join(" ")
    })
}

#[test]
fn a_record_type_is_the_hosts_own() {
    let [chez, racket] = emitted(
        "(define-record-type <pet> (make-pet name) pet? (name pet-name) (age age set-pet-age!))
         (define rex (make-pet 'rex))
         (write rex) (set-pet-age! rex 3) (write (list (age rex) (pet? rex) (pet? 1)))",
        "#<<pet> name: rex age: #f>(3 #t #f)",
    );
    assert!(chez.contains("(define-record-type (<pet> new-pet pet?) (fields (immutable name"));
    assert!(racket.contains("(struct pet (name (age #:mutable))"), "{racket}");
}

#[test]
fn the_names_that_a_hosts_record_binds_capture_nothing() {
    emitted(
        "(define (cell-v x) 'outer) (define cell 'mine) (define fields 1)
         (define (f mutable)
           (define-record-type cell (wrap v) #f (v open shut!))
           (list (open (wrap mutable)) (cell-v 0) fields (wrap 1)))
         (define-record-type tag (tag n) tag? (n n-of))
         (set! n-of (let ((old n-of)) (lambda (x) (+ 1 (old x)))))
         (write (list (f 2) cell (n-of (tag 4)) (tag 0)))",
        "((2 outer 1 #<cell v: 1>) mine 5 #<tag n: 0>)",
    );
}

#[test]
fn each_run_of_a_definition_makes_a_new_type() {
    emitted(
        "(define (new) (define-record-type t (make) is?) (cons (make) is?))
         (define a (new))
         (write (list ((cdr a) (car a)) ((cdr a) (car (new)))))",
        "(#t #f)",
    );
}

#[test]
fn derived_forms_stay_as_written() {
    let [chez, racket] = emitted(
        "(define depth (make-parameter 0 (lambda (n) (* n 2))))
         (define-values (low high) (floor/ 7 2))
         (do ((i 0 (+ i 1)) (end low)) ((= i end)) (write i))
         (write (guard (e ((string? e) e))
                  (guard (e ((symbol? e) e))
                    (parameterize ((depth high)) (raise (number->string (depth)))))))
         (write `(low ,low ,@(list high high) (and ,(+ low 1))))",
        "012\"2\"(low 3 1 1 (and 4))",
    );
    for form in [
        "(define-values (low high) (",
        "(do ((i 0 (+ i 1)) (end low)) ((= i end))",
        "guard (e ((symbol? e) e))",
        "parameterize ((depth high))",
        "`(low ,low ,@(list high high) (and ,(+ low 1)))",
    ] {
        assert!(chez.contains(form) && racket.contains(form), "{form} in\n{chez}\n{racket}");
    }
}

#[test]
fn a_template_that_holds_quotation_marks_keeps_its_meaning() {
    emitted(
        "(define (f unquote x) (list unquote x))
         (define x 1)
         (write (equal? `(a `(b ,(c ,x)) . ,x) '(a (quasiquote (b (unquote (c 1)))) . 1)))
         (write (f 1 `(k ,x)))
         (write (let ((@x '(2))) `(k , @x 3)))",
        "#t(1 (k 1))(k (2) 3)",
    );
}

#[test]
fn only_a_macros_renamings_are_dropped() {
    let [chez, _] = emitted(
        "(define-syntax twice (syntax-rules () ((_ e) (let ((once e)) (+ once once)))))
         (define-syntax before (syntax-rules () ((_ e step) (let ((old e)) step old))))
         (define (f n) (let ((same n)) (twice same)))
         (define (g n) (before n (set! n 0)))
         (write (list (f 2) (g 5)))",
        "(4 5)",
    );
    assert!(chez.contains("(let ((same n)) (+ same same))"), "{chez}");
}

#[test]
fn tables_are_chezs_own_unless_one_needs_more() {
    let counting = |maker: &str, more: &str| {
        format!(
            r#"(import (scheme char) (srfi 69))
               (define table {maker})
               (for-each (lambda (key) (hash-table-update! table key (lambda (n) (+ n 1)) (lambda () 0)))
                         (list "a" "b" (string #\a) "c"))
               (write (list (hash-table-delete! table "c" "d") (hash-table-size table)
                            (hash-table-fold table (lambda (key n sum) (+ n sum)) 0) (vector? table)))
               {more}"#
        )
    };
    for (maker, more, prints, is_own) in [
        ("(make-hash-table)", "", "", true),
        ("(make-hash-table string=?)", "", "", true),
        ("(make-hash-table string-ci=?)", r#"(write (hash-table-ref table "A"))"#, "2", false),
        ("(apply make-hash-table (list equal?))", "", "", false),
        ("(make-hash-table)", "(write (hash-table? table))", "#t", false),
        ("(make-hash-table)", "(write (hash-table-size (hash-table-copy table)))", "2", false),
    ] {
        let targets = if is_own { &TARGETS[..] } else { CHEZ_AND_RACKET };
        let prints = format!("(1 2 3 #f){prints}");
        let [chez, _] = emitted_for(targets, &counting(maker, more), &prints);
        assert_eq!(chez.contains("(hashtable-size table)"), is_own, "{maker} {more}: {chez}");
    }
}

#[test]
fn tables_are_rackets_own_unless_one_might_be_compared() {
    for (maker, more, prints, is_own) in [
        ("(make-hash-table string=?)", "", "1", true),
        ("(make-hash-table)", "", "1", false),
        ("(make-hash-table eq?)", "(write (equal? (new) (new)))", "1#f", false),
    ] {
        let text = format!(
            r#"(import (srfi 69)) (define (new) {maker}) (define table (new))
               (hash-table-set! table "a" 1) (write (hash-table-size table)) {more}"#
        );
        let [_, racket] = emitted_for(CHEZ_AND_RACKET, &text, prints);
        assert_eq!(!racket.contains("make-hash-table"), is_own, "{maker} {more}: {racket}");
    }
}

#[test]
fn the_short_printer_prints_what_the_whole_one_does() {
    let data = r#"(define data (list 'a-b "x\ty" #\space -1.5e30 '(1 2 . 3) '() (vector 1 '(2) (vector))
                                     (bytevector 1 2) (bytevector) car #t))
                  (write data) (display data)"#;
    let prints = |text, char| {
        format!(
            "(a-b {text} {char} -1.5e+30 (1 2 . 3) () #(1 (2) #()) #u8(1 2) #u8() #<procedure> #t)"
        )
    };
    let prints = prints(r#""x\ty""#, "#\\space") + &prints("x\ty", " ");
    for (more, more_printed) in [
        ("", ""),
        ("(write (string->symbol \"a b\"))", "|a b|"),
        ("(write '|1|)", "|1|"),
        ("(let ((ring (list 1))) (set-cdr! ring ring) (write ring))", "#0=(1 . #0#)"),
        ("(let ((ring (vector 1))) (vector-fill! ring ring) (write ring))", "#0=#(#0#)"),
        ("(write '#0=(1 . #0#))", "#0=(1 . #0#)"),
    ] {
        // An R7RS system has its own `write`.
        emitted_for(&TARGETS[..5], &format!("{data} {more}"), &format!("{prints}{more_printed}"));
    }
}
