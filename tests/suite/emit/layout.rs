//! How the output reads.

use insta::assert_snapshot;

use crate::support::letstar;

const TYPED: &str = "
module shapes
  interface [opaque t  square : (int -> t)  area : (t -> int)  unit : t]
  body [type t = int
        times = proc (a : int, b : int) *(a, b)
        square = proc (side : int) side
        area = proc (s : t) (times s s)
        unit = (square 1)]
module limits interface [low : int  high : int] body [low = 1  high = 9]
module nothing interface [] body []
module clamped
  interface ((l : [low : int  high : int]) => [clamp : (int -> int)])
  body module-proc (l : [low : int  high : int])
    [clamp = proc (n : int) if less?(n, l.low) then l.low
                            else if greater?(n, l.high) then l.high else n]
module digits interface [clamp : (int -> int)] body (clamped limits)
let side = 4 in let big = (shapes.square side) in (digits.clamp (shapes.area big))";

const SCHEME: &str = r#"
(define weekdays
  '(monday tuesday wednesday thursday friday saturday sunday holiday someday never-ever))
(define prices '((apple . 30) (banana . 20) (cherry . 5) (damson . 12) (elderberry . 1) (fig . 9)))
(define (report basket . options)
  (define (price item) (cdr (assq item prices)))
  (let loop ((items basket) (total 0))
    (cond ((pair? items)
           (if (not (memq 'quiet options)) (begin (display (car items)) (newline)))
           (loop (cdr items) (+ total (price (car items)))))
          (else
           (case total
             ((0) "nothing to pay, which is suspicious enough to be worth a long message")
             (else (string-append "the total comes to " (number->string total) " pence in all")))))))
(for-each (lambda (basket) (display (report basket)) (newline)) '((fig) ()))"#;

/// From the first line that starts so.
fn from<'a>(text: &'a str, start: &str) -> &'a str {
    &text[text.find(&format!("\n{start}")).unwrap() + 1..]
}

#[test]
fn typed_nested() {
    let emitted = letstar("emit --layout nested", "main.eopl", TYPED).succeeds();
    assert_snapshot!(from(&emitted, ";; Guile"));
    assert_eq!(emitted, letstar("emit", "main.eopl", TYPED).succeeds());
}

#[test]
fn typed_flat() {
    let emitted = letstar("emit --layout flat", "main.eopl", TYPED).succeeds();
    assert_snapshot!(from(&emitted, ";; module shapes"));
}

#[test]
fn plain_scheme_stays_as_it_was_written_with_no_helpers() {
    assert_snapshot!(letstar("emit", "main.scm", SCHEME).succeeds());
}

#[test]
fn a_racket_file_has_only_the_helpers_that_it_uses() {
    let source = "(define pair (cons 1 2)) (set-car! pair 3) (exit (car pair))";
    assert_snapshot!(letstar("emit --target racket", "main.scm", source).succeeds());
}

#[test]
fn auto_turns_flat_past_200_statements() {
    let is_flat = |modules: usize| {
        let module = |n| format!("module m{n} interface [x : int] body [x = {n}]\n");
        let source = (0..modules).map(module).collect::<String>() + "m0.x";
        letstar("emit", "main.eopl", &source).succeeds().contains("\n(define m0.x 0)")
    };
    assert_eq!((is_flat(198), is_flat(199)), (false, true));
}

#[test]
fn deep_nesting_stays_in_sight_and_the_text_grows_in_proportion() {
    let source = format!("{}1{}", "-(".repeat(3000), ", 1)".repeat(3000));
    let emitted = letstar("emit", "main.eopl", &source).succeeds();
    assert_eq!(emitted.lines().find(|line| line.chars().count() > 200), None);
    assert!((60..150).step_by(2).all(|it| emitted.contains(&format!("\n{}(-", " ".repeat(it)))
        || emitted.contains(&format!("\n{}(-", " ".repeat(it + 1)))));
    assert!(emitted.len() < 3000 * 350, "{} bytes", emitted.len());
}
