//! R6RS, and transformers that use libraries.

use super::programs;
use crate::support::{
    ALL_HOSTS, Folder, assert_prints, in_parallel, letstar, project_path, rejection,
};

#[test]
fn it_means_the_same_on_every_host() {
    let flags = ALL_HOSTS.map(|host| format!("--scheme {host}"));
    let optimised = ["-O --scheme chez".to_owned(), "-O --scheme racket".to_owned()];
    in_parallel(&[&flags[..], &optimised].concat(), |flags| {
        assert_eq!(
            programs().letstar(&format!("run {flags} r6rs.sps")).succeeds(),
            "done",
            "{flags}"
        );
    });
}

#[test]
fn its_output_needs_nothing_but_its_host() {
    let targets = [
        ("scheme", "chezscheme --script"),
        ("r6rs", "chezscheme --program"),
        ("racket", "racket"),
        ("guile", "guile --no-auto-compile"),
    ];
    in_parallel(&targets, |(target, host)| {
        let script =
            format!("letstar emit r6rs.sps --target {target} -o out && rm *.s* && {host} out");
        assert_eq!(programs().shell(&script).succeeds(), "done", "{target}");
    });
}

#[test]
fn every_procedure_of_the_report_is_there_on_each_host() {
    let table = std::fs::read_to_string(project_path("runtime/r6rs/procedures.txt")).unwrap();
    let sections = table.split("\n[").filter(|it| it.starts_with("rnrs/"));
    let rows = sections.flat_map(|it| it.lines().skip(1)).filter_map(|it| it.split_once(" : "));
    let names =
        Vec::from_iter(rows.flat_map(|it| it.0.split(' ')).filter(|it| !it.starts_with('&')));
    assert!(names.len() > 400);
    let program = |names: &[&str]| {
        format!(
            "(import (rnrs) (rnrs eval) (rnrs r5rs) (rnrs mutable-strings))
             (write (for-all procedure? (list {})))
             (write (eval '(fold-left + 0 '(1 2)) (environment '(rnrs))))
             (write (eval '(let ((x 2)) x) (null-environment 5)))",
            names.join(" ")
        )
    };
    assert_prints(&["chez", "racket"], "main.sps", &program(&names), "#t32");
    // Guile lacks some kinds of custom port.
    let guiles = Vec::from_iter(names.iter().copied().filter(|it| !it.starts_with("make-custom-")));
    assert_prints(&["guile"], "main.sps", &program(&guiles), "#t32");
    let folder = Folder::with(&[("main.sps", &program(&names))]);
    let script = "letstar emit main.sps --target r6rs -o out && chezscheme --program out";
    assert_eq!(folder.shell(script).succeeds(), "#t32");
}

#[test]
fn read_takes_the_reports_own_notation() {
    let text = r##"(import (rnrs))
        (define data (read (open-string-input-port "[#vu8(7) #\\nul #\\linefeed #\\esc]")))
        (write (cons (bytevector-u8-ref (car data) 0) (map char->integer (cdr data))))"##;
    assert_prints(&ALL_HOSTS, "main.sps", text, "(7 0 10 27)");
}

#[test]
fn a_transformer_uses_a_library_in_a_fragment() {
    let script = "letstar compile tools.sls -o tools.lso && rm tools.sls &&
                  letstar run tools.lso r6rs.sps --scheme builtin &&
                  letstar compile r6rs.sps --expose tools.lso -o main.lso &&
                  letstar link main.lso tools.lso -o all.lso && letstar run all.lso --scheme chez";
    assert_eq!(programs().shell(script).succeeds(), "donedone");
}

const NOISY: &str =
    "(library (noisy) (export answer) (import (rnrs)) (define (answer) 42) (display \"loaded \"))";

#[test]
fn a_library_that_only_transformers_need_runs_once_and_is_not_emitted() {
    let main = "(import (rnrs) (noisy))
                (define-syntax a (lambda (x) (answer))) (define-syntax b (lambda (x) (answer)))
                (display (+ (a) (b)))";
    let folder = Folder::with(&[("noisy.sls", NOISY), ("main.sps", main)]);
    let outcome = folder.letstar("run main.sps");
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.trim()), ("84", "loaded"));
    assert!(!folder.letstar("emit main.sps").stdout.contains("answer"));
    assert_eq!(folder.shell("letstar compile main.sps -o m.lso && letstar run m.lso").stdout, "84");
}

#[test]
fn the_repl_takes_r6rs_after_r7rs() {
    let entries = "(import (scheme base))\n(guard (e (#t 1)) (raise 0))\n(import (only (rnrs) assert condition? syntax-case syntax))
        (define-syntax m (lambda (x) (syntax-case x () ((_ a) #'(assert a)))))\n(guard (e (#t (condition? e))) (m #f))\n";
    in_parallel(&ALL_HOSTS, |host| {
        let folder = Folder::with(&[("entries", entries)]);
        let printed = folder
            .shell(&format!("letstar repl --syntax scheme --scheme {host} < entries"))
            .succeeds();
        assert_eq!(printed, "1\n#t\n", "{host}");
    });
}

#[test]
fn what_both_reports_have_is_one_binding() {
    let text =
        "(import (rnrs) (except (scheme base) error define-record-type) (scheme write) (srfi 1))
                (write (map + (filter odd? '(1 2 3)) '(10 20 30)))";
    assert_prints(&ALL_HOSTS, "main.sps", text, "(11 23)");
    assert!(
        rejection("main.sps", "(import (rnrs) (scheme base)) (error 'a \"b\")")
            .contains("two meanings")
    );
}

#[test]
fn every_kind_of_transformer_expands_into_the_others() {
    let text = "(import (scheme base) (scheme write) (srfi 1) (srfi 211 syntax-case) (srfi 211 with-ellipsis)
                  (only (srfi 211 implicit-renaming) ir-macro-transformer) (srfi 211 define-macro)
                  (only (srfi 211 explicit-renaming) er-macro-transformer) (srfi 211 variable-transformer))
        (define-macro (last-of . forms) (last forms))
        (define-syntax er (er-macro-transformer (lambda (form rename same?) `(,(rename 'last-of) 0 ,(cadr form)))))
        (define-syntax ir (ir-macro-transformer (lambda (form inject same?)
          `(let ((,(inject 'it) 1) (x 10)) (er (+ x ,(cadr form)))))))
        (define-syntax sc (with-ellipsis ::: (lambda (form) (syntax-case form () ((_ a :::) #'(list a ::: '...))))))
        (define-syntax five (make-variable-transformer (syntax-rules () ((_ . any) 5))))
        (write (let ((x 100)) (sc (ir (+ it x)) (set! five 1))))";
    assert_prints(&["builtin"], "main.scm", text, "(111 5 ...)");
}

#[test]
fn a_meta_module_imports_a_library() {
    let text = "(interface Sum (syntax total))
        (meta-module ((exports Sum) (import (srfi 1))) (define (total form env) (fold + 0 (cdr form))))
        (display (Sum#total 1 2 3))";
    assert_prints(&["builtin"], "main.scm", text, "6");
}

#[test]
fn a_name_that_a_transformer_keeps_does_not_escape_its_scope() {
    let text = "(library (keep) (export keep! kept) (import (rnrs)) (define it #f)
                  (define (keep! x) (set! it x) 0) (define (kept) it))
        (import (rnrs) (keep))
        (define-syntax store (lambda (x) (syntax-case x () ((_ name) (keep! #'name)))))
        (define-syntax fetch (lambda (x) (kept)))
        (let ((secret 1)) (let-syntax ((m (syntax-rules () ((_) (store secret))))) (m)))
        (let () (fetch))";
    assert!(rejection("main.sps", text).contains("`secret` is not defined"));
}

#[test]
fn mistakes_are_named() {
    let cases = [
        ("(define-syntax m (lambda (x) (syntax-case x () ((_ a) a))))", "write `#'a`"),
        (
            "(define-syntax m (lambda (x) (syntax-case x () ((_ a) #'a)))) (m)",
            "m: no pattern matches",
        ),
        ("(define-syntax m (lambda (x) (open-input-file \"f\"))) (m)", "put the data in a library"),
        ("(define (one) 1) (define-syntax m (lambda (x) (one))) (m)", "move `one` into a library"),
        ("(define-syntax m (lambda (x) (native-transcoder))) (m)", "needs `native-transcoder`"),
        ("(define-record-type p) (display p)", "(record-type-descriptor p)"),
        ("(display &error)", "is a condition type"),
        ("(define-record-type p (make-p) p?)", "`(srfi 9)`"),
        ("(define-enumeration e (a b) es) (es a c)", "`c` is not among `a` and `b`"),
        ("(set-car! (list 1) 2)", "(rnrs mutable-pairs)"),
        ("(import (rnrs lists (7)))", "the version of `(rnrs lists)` is (6)"),
        ("(import (chezscheme)) (extend-syntax () 1)", "`extend-syntax` is a macro of Chez"),
        ("(import (only (host racket/match) match)) (match 1)", "`match` is a macro of Racket"),
    ];
    for (text, expected) in cases {
        let message = rejection("main.sps", &format!("(import (rnrs)) {text}"));
        assert!(message.contains(expected) && message.matches("error[").count() == 1, "{message}");
    }
}

#[test]
fn a_macro_in_another_library_of_the_hosts_is_named_as_one() {
    let own = "(library (own) (export pick) (import (rnrs)) (define-syntax pick (syntax-rules () ((_ (a)) a))))";
    let main = "(import (rnrs) (only (host (own)) pick)) (display pick)";
    let message = Folder::with(&[("own.sls", own), ("main.sps", main)])
        .letstar("run main.sps --scheme chez")
        .fails(3);
    assert!(message.contains("only a host's values"), "{message}");
}

#[test]
fn the_engine_refuses_what_it_lacks_by_name() {
    let text = "(import (rnrs)) (display (utf-8-codec))";
    let message = letstar("run --scheme builtin", "main.sps", text).fails(2);
    assert!(message.contains("`utf-8-codec` needs Chez, Racket or Guile"), "{message}");
}

#[test]
fn a_library_is_found_under_each_spelling_of_its_file() {
    let library = |name: &str, value: u8| {
        format!("(library {name} (export n) (import (rnrs)) (define n {value}))")
    };
    let folder = Folder::with(&[
        ("a/%3a1.sls", &library("(a :1)", 1)),
        ("b.letstar.sls", &library("(b)", 2)),
        ("b.sls", &library("(b)", 0)),
        (
            "c.chezscheme.sls",
            "(library (c) (export n) (import (rnrs) (srfi private include)) (include/resolve (\"a\") \"n.scm\"))",
        ),
        ("a/n.scm", "(define n 3)"),
        ("d.ss", &format!("#!r6rs ; The library follows.\n{}", library("(d)", 4))),
        ("e.scm", &library("(e)", 5)),
        (
            "main.sps",
            "(import (rnrs) (a :1) (prefix (b) b) (prefix (c) c) (prefix (d) d) (prefix (e) e))
             (display (list n bn cn dn en))",
        ),
        ("part.sps", "(import (rnrs) (a n))"),
    ]);
    assert_eq!(folder.letstar("run main.sps --scheme builtin").succeeds(), "(1 2 3 4 5)");
    assert!(folder.letstar("check part.sps").fails(1).contains("there is no library `(a n)`"));
}

#[test]
fn chezs_own_copy_of_a_built_in_library_serves_only_on_chez() {
    let own = "(library (srfi :111) (export box unbox) (import (rename (only (chezscheme) box add1) (add1 next))
                 (only (rnrs) define) (prefix (only (chezscheme) unbox) chez:))
                 (define (unbox it) (next (chez:unbox it))))";
    let main = "(import (rnrs) (srfi :111)) (write (unbox (box 1)))";
    let folder = Folder::with(&[("srfi/:111.chezscheme.sls", own), ("main.sps", main)]);
    for (host, expected) in [("chez", "2"), ("racket", "1"), ("builtin", "1")] {
        assert_eq!(folder.letstar(&format!("run main.sps --scheme {host}")).succeeds(), expected);
    }
}

/// What Chez prints for a program, once letstar has been seen to print the same.
fn prints_as_chez_does(text: &str) -> String {
    let folder = Folder::with(&[("main.sps", text)]);
    let expected = folder.shell("chezscheme --program main.sps").succeeds();
    assert_eq!(folder.letstar("run main.sps --scheme chez").succeeds(), expected);
    expected
}

#[test]
fn a_transformer_can_evaluate() {
    let text = "(import (rnrs) (rnrs eval))
        (define-syntax early
          (lambda (form)
            (syntax-case form ()
              ((k e set ...)
               (let ((where (apply environment (syntax->datum #'(set ...)))))
                 #`'#,(datum->syntax #'k (guard (c (#t 'refused)) (eval (syntax->datum #'e) where))))))))
        (write (list (early (do ((n 0 (+ n 1)) (all '() (cons n all))) ((= n 3) (remp even? all))) (rnrs))
                     (early (f:fx+ 1 2) (prefix (rnrs arithmetic fixnums (6)) f:))
                     (early (car '(1)) (only (rnrs base) quote))
                     (early (set-car! (list 1) 2) (rnrs))))";
    assert_eq!(prints_as_chez_does(text), "((1) 3 refused refused)");
}

#[test]
fn a_transformer_has_the_procedures_that_chezs_macros_are_written_with() {
    let text = r#"(import (chezscheme))
        (define-syntax number-each
          (lambda (form)
            (syntax-case form ()
              ((k stem part ...)
               (let ((parts (syntax->list #'(part ...)))
                     (named (lambda (it) (format "~a-~s" (syntax->datum #'stem) (syntax->datum it)))))
                 (unless (andmap identifier? parts) (syntax-error form "not a name in"))
                 (with-syntax (((name ...) (map (lambda (it) (datum->syntax #'k (string->symbol (named it)))) parts))
                               ((n ...) (map add1 (enumerate parts)))
                               (hidden (datum->syntax #'k (gensym))))
                   #'(begin (define hidden 10) (define name (* n hidden)) ...)))))))
        (number-each p x y)
        (number-each q z)
        (write (list p-x p-y q-z))"#;
    assert_eq!(prints_as_chez_does(text), "(10 20 10)");
    let message = rejection("main.sps", &text.replace("q z", "q 7"));
    assert!(message.contains("number-each: not a name in"), "{message}");
}

#[test]
fn what_a_library_lacks_while_compiling_matters_only_where_it_is_used() {
    let text = "(library (about) (export machine label two) (import (chezscheme))
          (define machine (get-process-id)) (define label (list machine)) (define two 2))
        (import (rnrs) (about))
        (define-syntax fine (lambda (form) two)) (fine)
        (define-syntax lacking (lambda (form) (length label)))";
    letstar("check", "main.sps", text).succeeds();
    let message = rejection("main.sps", &format!("{text} (lacking)"));
    assert!(message.contains("`lacking` needs `get-process-id`"), "{message}");
}

#[test]
fn the_engine_keeps_integers_in_bytevectors() {
    let text = "(import (rnrs))
        (define bytes (make-bytevector 9 0))
        (bytevector-s32-set! bytes 0 -2 (endianness little))
        (bytevector-uint-set! bytes 4 #x0102fffe80 (endianness big) 5)
        (write (list (bytevector->u8-list bytes) (bytevector-s8-ref bytes 8)
                     (bytevector-u64-ref bytes 1 (endianness little)) (bytevector-s16-ref bytes 6 (endianness big))
                     (guard (c (#t 'refused)) (bytevector-s8-set! bytes 0 128))))";
    assert_prints(&["builtin"], "main.sps", text, &prints_as_chez_does(text));
}

#[test]
fn a_macro_that_fails_in_a_library_is_the_one_error() {
    for (imports, body, expected) in [
        ("(chezscheme)", "(extend-syntax (rest))", "`extend-syntax` is a macro of Chez"),
        ("(only (scheme base) include)", "(include \"rest.scm\")", "rest.scm"),
        ("(rnrs)", "(define-syntax m (lambda (x) (car 1))) (m)", "the transformer of `m` failed"),
    ] {
        let text = format!("(library (a) (export rest) (import {imports}) {body})");
        let message = rejection("a.sls", &text);
        assert!(message.contains(expected) && message.matches("error[").count() == 1, "{message}");
    }
}

#[test]
fn record_types_are_written_for_chez_as_r6rs_writes_them() {
    let shapes =
        "(library (shapes) (export shape shape-name &odd odd?) (import (except (rnrs) odd?))
        (define-record-type shape (fields name))
        (define-condition-type &odd &error make-odd odd?))";
    let main = "(import (except (rnrs) odd? parent) (prefix (only (rnrs) parent) r:) (shapes))
        (define (parent child) (record-type-name (record-type-parent (record-rtd child))))
        (define-record-type box (r:parent shape) (fields (mutable side))
          (protocol (lambda (new) (lambda (side) ((new 'box) side)))))
        (define-record-type (cube new-cube is-cube?) (r:parent box) (sealed #t) (nongenerative cube-1)
          (fields (immutable depth deep)) (protocol (lambda (new) (lambda (n) ((new n) n)))))
        (define-condition-type &thin &warning make-thin thin? (width thin-width))
        (define-condition-type &odder &odd make-odder odder?)
        (define (fresh) (define-record-type one (opaque #t)) (cons (make-one) one?))
        (define it (new-cube 2))
        (box-side-set! it 3)
        (write (let ((box (make-box 1)) (fields 0))
                 (list (shape-name it) (box-side it) (deep it) (is-cube? box) (parent it) fields
                       (record-type-uid (record-type-descriptor cube))
                       (deep ((record-constructor (record-constructor-descriptor cube)) 7))
                       (thin-width (condition (make-odder) (make-thin 5))) (odd? (make-odder))
                       ((cdr (fresh)) (car (fresh))) (record? (car (fresh))))))";
    let folder = Folder::with(&[("shapes.sls", shapes), ("main.sps", main)]);
    let expected = folder.shell("chezscheme --program main.sps").succeeds();
    for (flags, host) in [
        ("--target r6rs", "--program"),
        ("-O", "--script"),
        ("--layout flat", "--script"),
        ("", "--script"),
    ] {
        let script = format!("letstar emit main.sps {flags} -o out && chezscheme {host} out");
        assert_eq!(folder.shell(&script).succeeds(), expected, "{flags}");
    }
    let text = Vec::from_iter(folder.read("out").split_whitespace()).join(" ");
    for form in [
        "(define-record-type shape (fields name))",
        "(define-record-type (cube new-cube is-cube?) (parent box) (fields (immutable depth deep))",
        "(define-condition-type &thin &warning make-thin thin? (width thin-width))",
    ] {
        assert!(text.contains(form), "{form} in {text}");
    }
}

#[test]
fn a_pure_program_for_chez_has_no_support_code() {
    let text = "(import (rnrs)) (define (f) (raise 1)) (display (guard (e (#t e)) (f)))";
    let emitted = letstar("emit", "main.sps", text).succeeds();
    assert!(emitted.lines().count() < 10 && !emitted.contains("Support"), "{emitted}");
}

#[test]
fn identifiers_keep_their_marks_and_bindings_at_run_time() {
    let text = "(import (rnrs) (rename (only (rnrs) cdr) (cdr rest)))
      (define outer #'y)
      (define-syntax other (syntax-rules () ((_) #'y)))
      (let ((y 1))
        (write (list (free-identifier=? #'rest #'cdr) (free-identifier=? outer #'y) (bound-identifier=? outer #'y)
                     (free-identifier=? outer (other)) (bound-identifier=? outer (other)) (free-identifier=? #'y #'y))))";
    assert_prints(&crate::support::ALL_HOSTS, "a.sps", text, "(#t #f #t #t #f #t)");
}

#[test]
fn one_expansion_has_one_mark_even_across_fragments() {
    let folder = Folder::with(&[
        ("parts.sls", "(library (parts) (export name) (import (rnrs)) (define (name) #'hidden))"),
        (
            "a.sps",
            "(import (rnrs) (parts)) (define hidden 0)
          (define-syntax make (lambda (x) (syntax-case x () ((_ get)
            #`(begin (define #,(name) #,(bound-identifier=? (name) #'hidden))
                     (define-syntax get (syntax-rules () ((_) hidden))))))))
          (make get)",
        ),
        ("b.sps", "(write (list (get) hidden))"),
    ]);
    let script =
        "letstar run a.sps b.sps && letstar compile a.sps -o a.lso && letstar run a.lso b.sps";
    assert_eq!(folder.shell(script).succeeds(), "(#t 0)(#t 0)");
}

#[test]
fn r6rs_has_more_line_endings_and_a_library_may_be_utf_16() {
    let folder = Folder::with(&[(
        "a.sps",
        "#!r6rs\n(import (rnrs) (wide)) ;\u{85}(write one) ;\u{2028}(write \"a\u{85}\")",
    )]);
    let library = "\u{feff}(library (wide) (export one) (import (rnrs)) (define one 1))";
    folder.write("wide.scm", Vec::from_iter(library.encode_utf16().flat_map(u16::to_be_bytes)));
    assert_eq!(folder.letstar("run a.sps").succeeds(), "1\"a\\n\"");
}

#[test]
fn messages_give_the_authors_words_and_the_files_own_report() {
    for clause in ["(error \"no port\" 1)", "(begin (error \"no port\" 1))"] {
        let text = format!(
            "(define-library (a) (export f) (import (scheme base)) (cond-expand (other) (else {clause})))"
        );
        assert!(rejection("a.scm", &text).contains("no port 1"), "{clause}");
    }
    let program = "(cond-expand (other (import (other))) (else (error \"no port\"))) (start)";
    assert!(rejection("a.scm", program).starts_with("error[E0608]: no port"));
    let message = rejection("a.sps", "(for-all odd? '(1))");
    assert!(
        message.contains("(rnrs)")
            && !message.contains("scheme base")
            && !message.contains("opens with"),
        "{message}"
    );
}

#[test]
fn a_transformer_changes_a_table_through_its_cell() {
    let text = "(import (chezscheme))
        (meta define uses (make-eq-hashtable))
        (define-syntax (count form)
          (let* ((key (cadr (syntax->datum form))) (cell (hashtable-cell uses key 0)))
            (set-cdr! cell (+ (cdr cell) 1))
            (hashtable-ref uses key #f)))
        (write (count a)) (write (count b)) (write (count a))";
    assert_eq!(prints_as_chez_does(text).matches('2').count(), 1);
    let message = rejection("main.sps", &text.replace("meta define", "define"));
    assert!(message.contains("define `uses` with `(meta define ...)`"), "{message}");
}
