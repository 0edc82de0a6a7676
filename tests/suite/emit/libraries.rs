//! Each kind of library, imported by a client written by hand, on the real host.

use crate::support::Folder;

const TYPED: &str = "
module stats
  interface [opaque t  zero : t  add : (t * int -> t)  mean : (t -> int)
             map : ((int -> int) * listof int -> listof int)]
  body [type t = pairof int * int
        zero = newpair(0, 0)
        add = proc (s : t, n : int) unpair sum count = s in newpair(+(sum, n), +(count, 1))
        mean = proc (s : t) unpair sum count = s in /(sum, count)
        letrec listof int map(f : (int -> int), l : listof int) =
          if null?(l) then emptylist else cons((f car(l)), (map f cdr(l)))]";

const TYPED_CLIENT: &str = "
(write (stats.mean (stats.add (stats.add stats.zero 10) 20)))
(write (equal? (stats.map (lambda (n) (* n n)) (list 1 2)) (list 1 4)))
(newline)
(display (message-of (lambda () (stats.mean stats.zero))))
(newline)
(display (message-of (lambda () (stats.add 5 5))))";

const SCHEME: &str = r#"
(interface Queue (value make) (value push!) (value items) (value filter) (value pushes))
(module ((exports Queue))
  (define-record-type tally-type (make-tally count) tally? (count count set-count!))
  (define tally (make-tally 0))
  (define pushes 0)
  (define (make) (list 'queue))
  (values 'ignored 'twice)
  (define (push! queue . more)
    (when (null? more) (error 'push! "nothing to push"))
    (set-count! tally (+ (count tally) 1))
    (set! pushes (count tally))
    (set-cdr! queue (append (cdr queue) more)))
  (define (items queue) (force (delay (cdr queue))))
  (define (filter keep? all)
    (let-values (((first . rest) (apply values #f all)))
      (apply append (map (lambda (item) (if (keep? item) (list item) '())) rest)))))"#;

const SCHEME_CLIENT: &str = "
(define queue (make))
(push! queue 1 (list 2 3))
(push! queue 4)
(write (list (length (items queue)) pushes (filter pair? (items queue))))
(newline)
(display (message-of (lambda () (push! queue))))";

struct Kind {
    target: &'static str,
    file: &'static str,
    /// Imports the library, and defines `message-of`.
    prelude: &'static str,
    command: &'static str,
}

const R6RS: Kind = Kind {
    target: "r6rs",
    file: "my/lib.sls",
    prelude: "(import (except (rnrs) filter) (my lib))
              (define (message-of thunk) (guard (e (#t (condition-message e))) (thunk)))",
    command: "chezscheme --libdirs . --program client",
};

const R7RS: Kind = Kind {
    target: "r7rs",
    file: "my/lib.scm",
    prelude: "(import (only (scheme base) guard error-object-message) (my lib))
              (define (message-of thunk) (guard (e (#t (error-object-message e))) (thunk)))",
    command: "guile --no-auto-compile -L . client",
};

const RACKET: Kind = Kind {
    target: "racket",
    file: "my/lib.rkt",
    prelude: "#lang racket/base
              (require \"my/lib.rkt\")
              (define (message-of thunk) (with-handlers ([exn:fail? exn-message]) (thunk)))",
    command: "racket client",
};

fn use_library(kind: &Kind, (name, source): (&str, &str), flags: &str, client: &str) -> String {
    let folder = Folder::with(&[(name, source), ("client", &format!("{}{client}", kind.prelude))]);
    let Kind { target, file, command, .. } = kind;
    let emit =
        format!("letstar emit {name} --library 'my lib' --target {target} {flags} -o {file}");
    folder.shell(&format!("mkdir my && {emit} && {command}")).succeeds()
}

#[test]
fn typed_values_are_guarded_and_faults_can_be_caught() {
    for kind in [R6RS, R7RS, RACKET] {
        let printed = use_library(&kind, ("stats.eopl", TYPED), "", TYPED_CLIENT);
        let lines: Vec<_> = printed.lines().collect();
        assert_eq!(lines[0], "15#t", "{}", kind.target);
        assert!(lines[1].contains("stats.eopl:8"), "{printed}");
        assert!(lines[2].contains("stats.add") && lines[2].contains("caller"), "{printed}");
    }
}

#[test]
fn a_scheme_module_keeps_its_state_and_takes_the_clients_lists() {
    for kind in [R6RS, R7RS, RACKET] {
        let printed = use_library(&kind, ("queue.scm", SCHEME), "--export Queue", SCHEME_CLIENT);
        let (values, message) = printed.split_once('\n').unwrap();
        assert_eq!(values, "(3 2 ((2 3)))", "{}", kind.target);
        assert!(message.contains("nothing to push"), "{printed}");
    }
}

#[test]
fn every_standard_procedure_can_be_used_in_a_library() {
    let table =
        std::fs::read_to_string(crate::support::project_path("runtime/primitives.txt")).unwrap();
    let offered = table.split("\n[").filter(|rows| rows.starts_with("Scheme")).flat_map(str::lines);
    let names: Vec<_> =
        offered.filter_map(|row| row.split_once(" : ")).flat_map(|row| row.0.split(' ')).collect();
    assert!(names.len() > 190);
    let source = format!(
        "(interface All (value all)) (module ((exports All)) (define all (list {})))",
        names.join(" ")
    );
    for kind in [R6RS, R7RS, RACKET] {
        let client = "(write (length (map procedure? All.all)))";
        assert_eq!(use_library(&kind, ("all.scm", &source), "", client), names.len().to_string());
    }
}
